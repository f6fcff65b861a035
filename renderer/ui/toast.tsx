import { CircleAlert, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { create } from 'zustand';
import { hasCode } from '../../core/errors.ts';
import { printable } from '../../core/text.ts';
import { IconButton } from './button.tsx';
import { explainError } from './remedies.tsx';

const SHOWN_MILLISECONDS = 3000;

/** One message at a time. An error stays until it is dismissed or another comes. */
const useToast = create<{ toast?: { message: string; isError: boolean } }>(() => ({}));

function dismissToast(): void {
  useToast.setState({ toast: undefined });
}

export function notify(message: string): void {
  const toast = { message, isError: false };
  useToast.setState({ toast });
  setTimeout(() => useToast.getState().toast === toast && dismissToast(), SHOWN_MILLISECONDS);
}

export function reportError(error: unknown): void {
  if (hasCode(error, 'cancelled')) return;
  useToast.setState({ toast: { message: explainError(error), isError: true } });
}

/** Runs what a click or a key asked for, and shows its failure. */
export function attempt(action: () => unknown): void {
  (async () => action())().catch(reportError);
}

export function Toast(): ReactNode {
  const { toast } = useToast();
  return (
    <div className="toast-place" aria-live="polite">
      {toast && (
        <div
          className="toast raised row"
          role={toast.isError ? 'alert' : undefined}
          data-testid="toast"
        >
          {toast.isError && <CircleAlert className="danger" />}
          <span className="grow">{printable(toast.message)}</span>
          {toast.isError && <IconButton icon={X} label="Dismiss" onClick={dismissToast} />}
        </div>
      )}
    </div>
  );
}
