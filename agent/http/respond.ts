import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { MemspanError, toErrorInfo, type ErrorCode } from '../../core/errors.ts';
import { toJson } from '../../core/json.ts';
import { spelling, type OptionName } from '../../core/remedy.ts';
import type { Redact } from '../redact.ts';

const STATUS_BY_CODE: Partial<Record<ErrorCode, number>> = {
  usage: 400,
  'invalid-argument': 400,
  connection: 400,
  'permission-denied': 403,
  'not-found': 404,
  exists: 409,
  busy: 409,
  'is-folder': 409,
  'source-changed': 409,
  'process-gone': 410,
  'too-large': 413,
  'out-of-range': 416,
  gaps: 422,
  damaged: 422,
  unsupported: 422,
  cancelled: 503,
  'no-resources': 503,
  'disk-full': 507,
  'size-limit': 507,
};

/** Every route that can raise such an error has the query parameter that is named here. */
const PARAMETERS: Record<OptionName, string | undefined> = {
  force: '?force to the URL',
  at: '?at=',
  size: '?size=',
  region: '?region=',
  as: '?as=',
  fill: '?fill=0',
  format: undefined,
  pause: undefined,
  resume: undefined,
  hash: undefined,
  receipt: undefined,
  append: undefined,
  seek: undefined,
  wordOrder: undefined,
  valueRadix: undefined,
  addressColumn: undefined,
};

export const asQuery = spelling(
  { listProcesses: () => undefined, file: () => undefined, savePart: () => undefined },
  (name, [value = '']) => PARAMETERS[name]?.concat(value),
);

/** A refusal whose status does not follow from its code. */
export class HttpError extends MemspanError {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;

  constructor(status: number, code: ErrorCode, message: string, headers: OutgoingHttpHeaders = {}) {
    super(code, message);
    this.status = status;
    this.headers = headers;
  }
}

export interface Answer {
  status: number;
  headers: OutgoingHttpHeaders;
  body: string | Uint8Array;
}

export function jsonAnswer(status: number, value: unknown, headers?: OutgoingHttpHeaders): Answer {
  const type = { 'Content-Type': 'application/json; charset=utf-8' };
  return { status, headers: { ...headers, ...type }, body: `${toJson(value)}\n` };
}

export function errorAnswer(cause: unknown, redact: Redact): Answer {
  const error = redact(toErrorInfo(cause, asQuery));
  if (cause instanceof HttpError) return jsonAnswer(cause.status, { error }, cause.headers);
  if (error.systemCode === 'ETIMEDOUT') return jsonAnswer(408, { error }, { Connection: 'close' });
  return jsonAnswer(STATUS_BY_CODE[error.code] ?? 500, { error });
}

export function send(response: ServerResponse, { status, headers, body }: Answer): void {
  response.writeHead(status, { ...headers, 'Content-Length': Buffer.byteLength(body) }).end(body);
}
