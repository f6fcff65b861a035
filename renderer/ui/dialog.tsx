import { LoaderCircle } from 'lucide-react';
import {
  createContext,
  use,
  useId,
  useLayoutEffect,
  useRef,
  useState,
  type ReactNode,
} from 'react';
import { create } from 'zustand';
import { hasCode } from '../../core/errors.ts';
import { Button } from './button.tsx';
import { explainError } from './remedies.tsx';
import { Callout } from './states.tsx';

let shown = 0;

const useDialogs = create<{ stack: ReactNode[] }>(() => ({ stack: [] }));

/** How a dialog closes itself without an answer. */
const Dismiss = createContext(() => {});

export function hasDialog(): boolean {
  return useDialogs.getState().stack.length > 0;
}

/** Shows a `Dialog` over any others, and resolves to what it is closed with. */
export function showDialog<Answer = void>(
  render: (close: (answer?: Answer) => void) => ReactNode,
): Promise<Answer | undefined> {
  return new Promise((resolve) => {
    function close(answer?: Answer): void {
      useDialogs.setState(({ stack }) => ({ stack: stack.filter((other) => other !== dialog) }));
      resolve(answer);
    }
    const dialog = (
      <Dismiss key={++shown} value={() => close()}>
        {render(close)}
      </Dismiss>
    );
    useDialogs.setState(({ stack }) => ({ stack: [...stack, dialog] }));
  });
}

interface DialogProps {
  title: string;
  wide?: boolean;
  /** The main button, which Enter presses. What `run` throws is shown in the dialog. */
  submit?: { label: string; disabled?: boolean; focused?: boolean; run(): unknown };
  /** More buttons, on the left. */
  actions?: ReactNode;
  children: ReactNode;
}

/** A modal form for `showDialog`. The focus starts on `data-autofocus`, or on the first control. */
export function Dialog({ title, wide, submit, actions, children }: DialogProps): ReactNode {
  const dismiss = use(Dismiss);
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [busy, setBusy] = useState(false);
  const [failure, setFailure] = useState<string>();

  useLayoutEffect(() => {
    const dialog = ref.current!;
    dialog.showModal();
    dialog.querySelector<HTMLElement>('[data-autofocus]')?.focus();
    if (document.activeElement instanceof HTMLInputElement) document.activeElement.select();
    return () => dialog.close();
  }, []);

  async function run(): Promise<void> {
    if (busy || !submit || submit.disabled) return;
    setBusy(true);
    setFailure(undefined);
    try {
      await submit.run();
    } catch (error) {
      if (!hasCode(error, 'cancelled')) setFailure(explainError(error));
    }
    setBusy(false);
  }

  return (
    <dialog
      ref={ref}
      className={wide ? 'dialog raised wide' : 'dialog raised'}
      aria-labelledby={titleId}
      onCancel={(event) => event.target === ref.current && dismiss()}
    >
      <form
        noValidate
        aria-busy={busy}
        onSubmit={(event) => {
          event.preventDefault();
          void run();
        }}
      >
        <h2 id={titleId}>{title}</h2>
        <div className="dialog-body stack">
          {failure && <Callout tone="error">{failure}</Callout>}
          {children}
        </div>
        <div className="dialog-actions row">
          <div className="grow row">{actions}</div>
          {busy && <LoaderCircle className="spinner late" role="img" aria-label="Working" />}
          <Button onClick={dismiss}>{submit ? 'Cancel' : 'Close'}</Button>
          {submit && (
            <Button
              type="submit"
              variant="primary"
              disabled={submit.disabled}
              data-autofocus={submit.focused || undefined}
            >
              {submit.label}
            </Button>
          )}
        </div>
      </form>
    </dialog>
  );
}

/** `action` labels the button that agrees. The focus starts on Cancel, or with `focusAction` on it. */
export async function confirm(
  title: string,
  detail: string,
  action: string,
  { focusAction = false } = {},
): Promise<boolean> {
  const answer = await showDialog<true>((close) => (
    <Dialog title={title} submit={{ label: action, focused: focusAction, run: () => close(true) }}>
      <p>{detail}</p>
    </Dialog>
  ));
  return answer === true;
}

export function Dialogs(): ReactNode {
  return useDialogs().stack;
}
