import type { Reply } from '../api/dispatch.ts';
import { MemspanError, type ErrorInfo } from '../errors.ts';
import { MiB } from '../units.ts';

/** The WebSocket subprotocol. A change that an older peer would misread needs a new one. */
export const PROTOCOL = 'memspan.v1';

/** A browser cannot set headers, so the token and the session travel as further subprotocols. */
export const TOKEN_PREFIX = 'token.';
export const SESSION_PREFIX = 'session.';

/** What a subprotocol, a header and a URL can all hold unchanged. */
export const TOKEN_PATTERN = /^[\w.~-]+$/;

/** The agent says something at least this often, so that a dead link can be told from a quiet one. */
export const HEARTBEAT_MILLISECONDS = 3000;

/** A client has at most this many calls unanswered. */
export const PENDING_LIMIT = 64;

/** The longest JSON text that an agent takes. */
export const CALL_LIMIT = MiB;

export interface Call {
  id: number;
  method: string;
  args: unknown;
}

export type AgentMessage<Event> =
  /** The first message: the session that this link belongs to, or why there is none. */
  | { type: 'welcome'; session: string }
  | { type: 'refusal'; error: ErrorInfo }
  | { type: 'reply'; id: number; reply: Reply }
  | { type: 'event'; event: Event }
  | { type: 'heartbeat' };

export type Frame = string | Uint8Array;

/**
 * A message as frames: a binary one for each run of bytes in it, then its JSON text. There, bytes
 * are `{"$bytes": true}`, a 64-bit value is `{"$bigint": "18"}`, and NaN is `{"$number": "NaN"}`.
 */
export function encode(message: unknown): Frame[] {
  const frames: Frame[] = [];
  // Walks by hand: a JSON replacer would see a Buffer only after its `toJSON` had listed every
  // byte.
  function plain(value: unknown): unknown {
    if (typeof value === 'bigint') return { $bigint: value.toString() };
    if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(plain);
    if (value instanceof Uint8Array) {
      frames.push(value);
      return { $bytes: true };
    }
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)]));
  }
  const text = JSON.stringify(plain(message));
  return [...frames, text];
}

const PARTS_LIMIT = 64;

/** Puts one connection's frames together again. Throws at what `encode` cannot have made. */
export class Decoder {
  #parts: Uint8Array[] = [];

  /** The message that this frame completes, if it does. */
  push(frame: Frame): object | undefined {
    if (typeof frame !== 'string') {
      if (this.#parts.push(frame) > PARTS_LIMIT) throw malformed();
      return undefined;
    }
    const parts = this.#parts.splice(0);
    let message: unknown;
    try {
      message = JSON.parse(frame, (_key, value: unknown) => revive(value, parts));
    } catch {
      throw malformed();
    }
    if (typeof message !== 'object' || message === null || parts.length > 0) throw malformed();
    return message;
  }
}

function revive(value: unknown, parts: Uint8Array[]): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if ('$number' in value) return Number(value.$number);
  if ('$bytes' in value) {
    if (parts.length === 0) throw malformed();
    return parts.shift();
  }
  if (!('$bigint' in value)) return value;
  if (typeof value.$bigint !== 'string' || !/^-?\d{1,40}$/.test(value.$bigint)) throw malformed();
  return BigInt(value.$bigint);
}

export function malformed(): MemspanError {
  return new MemspanError('connection', "A message does not follow memspan's protocol.");
}
