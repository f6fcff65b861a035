import type { Differences } from './differences.ts';
import { matchLengthBefore, type Reader } from './reader.ts';
import type { Diagnosis } from './result.ts';

/** Two sides that are known to differ, and have no gaps. */
export class Pair {
  readonly expected: Reader;
  readonly actual: Reader;
  /** How many bytes at the start are equal. */
  readonly first: number;
  readonly newList: () => Differences;
  #suffix: Promise<number> | undefined;

  constructor(expected: Reader, actual: Reader, first: number, newList: () => Differences) {
    this.expected = expected;
    this.actual = actual;
    this.first = first;
    this.newList = newList;
  }

  /** How much longer the actual side is; negative if it is shorter. */
  get growth(): number {
    return this.actual.size - this.expected.size;
  }

  get shorter(): Reader {
    return this.growth < 0 ? this.actual : this.expected;
  }

  get longer(): Reader {
    return this.growth < 0 ? this.expected : this.actual;
  }

  /** How many bytes at the end are equal, not counting those of the equal start. */
  suffix(): Promise<number> {
    const { expected, actual } = this;
    const most = this.shorter.size - this.first;
    return (this.#suffix ??= matchLengthBefore(expected, expected.size, actual, actual.size, most));
  }

  /** All that lies between the equal start and the equal end, as one range. */
  async middle(): Promise<Differences> {
    const { expected, actual, first } = this;
    const same = first + (await this.suffix());
    return this.newList().add(first, expected.size - same, first, actual.size - same);
  }

  /** Adds a stretch that only the longer side has. */
  addSurplus(list: Differences, shorterAt: number, longerAt: number, size: number): void {
    if (this.growth < 0) list.add(longerAt, size, shorterAt, 0);
    else list.add(shorterAt, 0, longerAt, size);
  }
}

export interface Finding extends Diagnosis {
  /** The ranges that the fault changed, if the check found them on its way. */
  differences?: Differences;
}

/** Resolves to a finding only once the fault has accounted for every byte of both sides. */
export type Cause = (pair: Pair) => Promise<Finding | undefined>;
