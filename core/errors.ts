import { inWords, isRemedy, type Note, type Remedy, type Wording } from './remedy.ts';

/** Scripts match on these: add new ones, never rename. */
export type ErrorCode =
  | 'usage'
  | 'invalid-argument'
  | 'unsupported'
  | 'cancelled'
  | 'not-found'
  | 'permission-denied'
  | 'is-folder'
  | 'exists'
  | 'busy'
  | 'out-of-range'
  | 'too-large'
  | 'out-of-memory'
  | 'bad-address'
  | 'released'
  | 'source-changed'
  | 'gaps'
  | 'damaged'
  | 'process-gone'
  | 'library-failed'
  | 'connection'
  | 'disk-full'
  | 'size-limit'
  | 'broken-pipe'
  | 'no-progress'
  | 'no-resources'
  | 'terminal-output'
  | 'verify-failed'
  | 'io'
  | 'internal';

export interface ErrorDetails {
  /** Bytes that got out, without a hole, before the failure. */
  bytesWritten?: number;
  /** Where in the destination a write failed. */
  offset?: bigint;
  /** The system's own name for the failure, such as `ENOSPC`. */
  systemCode?: string;
  /** The partial file that was kept so that the save can be resumed. */
  partial?: string;
  /** The message without its last sentence, which words `remedies`. Each comes with the other. */
  reason?: string;
  remedies?: readonly Remedy[];
}

/** An error as plain data, for IPC and JSON. */
export interface ErrorInfo extends ErrorDetails {
  code: ErrorCode;
  message: string;
}

/** Every expected failure. The message says what happened and what to do about it. */
export class MemspanError extends Error {
  override readonly name: string = 'MemspanError';
  readonly code: ErrorCode;
  declare readonly bytesWritten?: number;
  declare readonly offset?: bigint;
  declare readonly systemCode?: string;
  declare readonly partial?: string;
  declare readonly reason?: string;
  declare readonly remedies?: readonly Remedy[];

  constructor(code: ErrorCode, message: Note, details: ErrorDetails & { cause?: unknown } = {}) {
    const known = knownDetails(typeof message === 'string' ? details : { ...details, ...message });
    const text = inWords(noteOf({ ...known, message: inWords(message) }));
    super(text, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    Object.assign(this, known);
  }

  static from(error: unknown): MemspanError {
    if (error instanceof MemspanError) return error;
    const message = error instanceof Error ? error.message : String(error);
    return new MemspanError('internal', message, { cause: error });
  }

  /** The same failure with more known about it. Its advice stays at the end of a new message. */
  with(details: ErrorDetails & { message?: string }): MemspanError {
    const { message = this.message, remedies = this.remedies } = details;
    const reason = message.replace(this.message, () => this.reason ?? this.message);
    return new MemspanError(this.code, reason, {
      ...knownDetails(this),
      ...knownDetails(details),
      reason,
      remedies,
      cause: this.cause ?? this,
    });
  }
}

function knownDetails(details: ErrorDetails): ErrorDetails {
  const { bytesWritten, offset, systemCode, partial, reason } = details;
  const remedies = [details.remedies].flat().filter(isRemedy);
  const advice = typeof reason === 'string' && remedies.length > 0 && { reason, remedies };
  const entries = Object.entries({ bytesWritten, offset, systemCode, partial, ...advice });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function noteOf({ message, reason, remedies }: Omit<ErrorInfo, 'code'>): Note {
  return reason !== undefined && remedies ? { reason, remedies } : message;
}

/** With a `wording`, it has the message and the remedies of that front end. */
export function toErrorInfo(error: unknown, wording?: Wording): ErrorInfo {
  const known = MemspanError.from(error);
  const remedies = wording ? known.remedies?.filter(wording) : known.remedies;
  const message = inWords(noteOf(known), wording);
  return { code: known.code, message, ...knownDetails({ ...known, remedies }) };
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is MemspanError {
  return error instanceof MemspanError && codes.includes(error.code);
}

/** `cause` as a sentence that begins with what failed. A cancellation stays as it is. */
export function failureTo(action: string, cause: unknown): MemspanError {
  const error = MemspanError.from(cause);
  if (error.code === 'cancelled') return error;
  return error.with({ message: `Cannot ${action}: ${error.message}.` });
}
