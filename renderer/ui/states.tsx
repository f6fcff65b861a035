import { CircleAlert, Info, LoaderCircle, TriangleAlert } from 'lucide-react';
import { Component, type ComponentProps, type ReactNode } from 'react';
import type { ErrorInfo } from '../../core/errors.ts';
import type { Progress } from '../../core/progress.ts';
import { Button } from './button.tsx';
import { explain, RemedyButtons, type Fixes } from './remedies.tsx';

export function EmptyState(props: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="state">
      <strong>{props.title}</strong>
      {props.children && <p>{props.children}</p>}
    </div>
  );
}

export function Loading({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="state" role="status">
      <LoaderCircle className="spinner" />
      <p>{children}</p>
    </div>
  );
}

interface ErrorStateProps {
  title: string;
  /** A message, or anything that has one. */
  error: unknown;
  fixes?: Fixes;
  /** More buttons for what to do about it. */
  children?: ReactNode;
}

export function ErrorState({ title, error, fixes = {}, children }: ErrorStateProps): ReactNode {
  const trouble = typeof Object(error).message === 'string' ? (error as ErrorInfo) : String(error);
  return (
    <div className="state" role="alert">
      <CircleAlert className="danger" />
      <strong>{title}</strong>
      <p>{explain(trouble, fixes)}</p>
      {children && (
        <div className="row">
          <RemedyButtons {...{ trouble, fixes }} primary />
          {children}
        </div>
      )}
    </div>
  );
}

const ICONS = { info: Info, warning: TriangleAlert, error: CircleAlert };

interface CalloutProps {
  tone?: keyof typeof ICONS;
  /** Buttons at its end. */
  actions?: ReactNode;
  children: ReactNode;
}

/** A line or two across its parent. */
export function Callout({ tone = 'info', actions, children }: CalloutProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div className="callout row" data-tone={tone} role={tone === 'error' ? 'alert' : 'status'}>
      <Icon />
      <div className="grow">{children}</div>
      {actions}
    </div>
  );
}

/** A name and its value in a `dl.facts`. Without a value, it is left out. */
export function Fact({
  name,
  children,
  ...rest
}: { name: string } & ComponentProps<'dd'>): ReactNode {
  return (
    children && (
      <>
        <dt>{name}</dt>
        <dd {...rest}>{children}</dd>
      </>
    )
  );
}

/** Without a total, it only shows that something is going on. */
export function ProgressBar({ label, progress }: { label: string; progress: Progress }): ReactNode {
  const percent = progress.total
    ? Math.min(100, 100 * (progress.done / progress.total))
    : undefined;
  return (
    <div
      role="progressbar"
      className="progress"
      aria-label={label}
      aria-valuenow={percent && Math.floor(percent)}
    >
      <div style={percent === undefined ? undefined : { width: `${percent}%` }} />
    </div>
  );
}

/** Keeps a fault in one view from taking the whole window, and its running saves, out of sight. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { error?: unknown }> {
  override state: { error?: unknown } = {};

  static getDerivedStateFromError(error: unknown): { error: unknown } {
    return { error };
  }

  override render(): ReactNode {
    if (this.state.error === undefined) return this.props.children;
    return (
      <ErrorState title="This view has failed" error={this.state.error}>
        <Button onClick={() => this.setState({ error: undefined })}>Try again</Button>
      </ErrorState>
    );
  }
}
