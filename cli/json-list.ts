import { setTimeout } from 'node:timers/promises';
import type { ErrorInfo } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import { emit } from './output.ts';

/** How long an interrupted command waits for its reader to take the end of the document. */
const GRACE_MILLISECONDS = 3000;

let unfinished: JsonList | undefined;

/**
 * A JSON document on standard output whose first field is a list of any length, printed as it grows.
 * Nothing is printed before the first item, so that early trouble gives the usual `{"error"}` alone.
 */
export class JsonList {
  readonly #opening: string;
  /** Writes are never cancelled or reordered: half an item would spoil the document. */
  #written = Promise.resolve();

  constructor(key: string) {
    this.#opening = `{\n  "${key}": [`;
  }

  /** Each item is one line of JSON. */
  add(items: readonly string[]): Promise<void> {
    const before = unfinished ? ',' : this.#opening;
    // oxlint-disable-next-line no-this-alias -- Trouble is reported far from the command.
    unfinished = this;
    return this.#write(`${before}\n    ${items.join(',\n    ')}`);
  }

  /** Closes the list, and adds the other fields, of which there must be one. */
  end(fields: object): Promise<void> {
    const before = unfinished ? '\n  ' : this.#opening;
    unfinished = undefined;
    return this.#write(`${before}],${toJson(fields, 2).slice(1)}\n`);
  }

  #write(text: string): Promise<void> {
    return (this.#written = this.#written.then(() => emit('stdout', text)));
  }
}

/** Ends a list that trouble has cut short. Undefined if none has begun. */
export function endListWith(error: ErrorInfo): Promise<void> | undefined {
  const ended = unfinished?.end({ truncated: true, error });
  if (!ended || error.code !== 'cancelled') return ended;
  return Promise.race([ended, setTimeout(GRACE_MILLISECONDS, undefined, { ref: false })]);
}
