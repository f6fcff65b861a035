import type { RangeRequest } from '../../core/memory/source.ts';
import type { StringsQuery } from '../../core/search/query.ts';
import { Runs } from '../../core/search/runs.ts';
import { stringScanner, type StringSink } from '../../core/search/strings.ts';
import type { SequentialInput } from '../sources/sequential.ts';
import type { Source } from '../sources/source.ts';
import { BLOCK_SIZE, readAhead } from './read-ahead.ts';

/** GNU pads an address to this many characters. */
const ADDRESS_WIDTH = 7;
const LINE_FEED = 0x0a;

export interface StringLinesOptions extends RangeRequest {
  /** Puts each string's address before it, in this base. */
  radix?: number;
  signal?: AbortSignal;
}

/** The output of GNU `strings`, in pieces. A piece is good until the next is asked for. */
export async function* stringLines(
  input: Source | SequentialInput,
  query: StringsQuery,
  options: StringLinesOptions,
): AsyncGenerator<Uint8Array> {
  const { radix } = options;
  const lines = new Lines(
    radix ? (position) => (runs.address + BigInt(position)).toString(radix) : undefined,
  );
  const runs: Runs = new Runs(stringScanner(query, lines));
  for await (const block of readAhead(input, { ...options, skipZeros: true })) {
    runs.add(block);
    yield lines.take();
  }
  runs.end();
  yield lines.take();
}

class Lines implements StringSink {
  readonly #label: ((position: number) => string) | undefined;
  #text = new Uint8Array(BLOCK_SIZE);
  #length = 0;

  constructor(label: ((position: number) => string) | undefined) {
    this.#label = label;
  }

  begin(position: number): void {
    if (!this.#label) return;
    const label = `${this.#label(position).padStart(ADDRESS_WIDTH)} `;
    const text = this.#withRoom(label.length);
    for (let index = 0; index < label.length; index++) {
      text[this.#length++] = label.charCodeAt(index);
    }
  }

  characters(window: Uint8Array, from: number, to: number, step: number): void {
    const text = this.#withRoom(to - from);
    let length = this.#length;
    for (let at = from; at < to; at += step) text[length++] = window[at]!;
    this.#length = length;
  }

  end(): void {
    this.#withRoom(1)[this.#length++] = LINE_FEED;
  }

  take(): Uint8Array {
    const taken = this.#text.subarray(0, this.#length);
    this.#length = 0;
    return taken;
  }

  #withRoom(size: number): Uint8Array {
    if (this.#length + size > this.#text.length) {
      const larger = new Uint8Array((this.#length + size) * 2);
      larger.set(this.#text);
      this.#text = larger;
    }
    return this.#text;
  }
}
