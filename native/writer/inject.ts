import { delay } from '../../core/async.ts';
import { MemspanError } from '../../core/errors.ts';
import { parseNumber, toSafeNumber } from '../../core/numbers.ts';
import { errorNamed } from '../os/error.ts';
import { overriding, type WriteTarget } from './target.ts';

type Write = WriteTarget['write'];

interface Fault {
  /** What follows its name in a plan, for the error that lists them. */
  readonly syntax: string;
  parse(text: string | undefined): number;
  /** `write` with the fault in it. All chance comes from `random`, so that a seed repeats a run. */
  wrap(write: Write, value: number, random: () => number): Write;
}

const LONGEST_DELAY = 60_000;
/** So that even a chance of 1 lets the write go on. */
const MOST_INTERRUPTIONS_IN_A_ROW = 3;

/** A call meets the faults of a plan in this order. */
const FAULTS: Record<string, Fault> = {
  delay: {
    syntax: '[=MILLISECONDS]',
    parse: (text = '10') => milliseconds(text),
    wrap: (write, longest, random) => async (request) => {
      if (longest > 0) await delay(random() * longest, request.signal);
      return write(request);
    },
  },
  eintr: {
    syntax: '[=CHANCE]',
    parse: (text = '0.25') => chance(text),
    wrap(write, likelihood, random) {
      const strikes = trigger(likelihood, random);
      let inARow = 0;
      return (request) => {
        inARow = inARow < MOST_INTERRUPTIONS_IN_A_ROW && strikes() ? inARow + 1 : 0;
        if (inARow > 0) throw errorNamed('EINTR');
        return write(request);
      };
    },
  },
  short: {
    syntax: '[=CHANCE]',
    parse: (text = '0.5') => chance(text),
    wrap(write, likelihood, random) {
      const strikes = trigger(likelihood, random);
      return ({ size, ...request }) => {
        if (size > 1 && strikes()) size = 1 + Math.floor(random() * (size - 1));
        return write({ ...request, size });
      };
    },
  },
  full: {
    syntax: '=BYTES',
    parse: (text) => toSafeNumber(parseNumber(required(text)), 'It'),
    wrap: (write, room) => async (request) => {
      if (room <= 0) throw errorNamed('ENOSPC');
      const count = await write({ ...request, size: Math.min(request.size, room) });
      room -= count;
      return count;
    },
  },
};

/** How a plan spells each fault, and its seed. */
export const PLAN_SYNTAX = [
  ...Object.entries(FAULTS).map(([name, { syntax }]) => name + syntax),
  'seed=N',
];

/** Checks a plan of faults, and returns the wrapper that injects them. */
export function faultInjector(text: string): (target: WriteTarget) => WriteTarget {
  const plan = parsePlan(text);
  const faults = Object.entries(FAULTS).filter(([name]) => plan.has(name));
  return (target) => {
    const random = seededRandom(plan.get('seed') ?? 0);
    const write = faults.reduceRight(
      (next: Write, [name, fault]) => fault.wrap(next, plan.get(name)!, random),
      (request) => target.write(request),
    );
    return overriding(target, { write: async (request) => write(request) });
  };
}

function parsePlan(text: string): Map<string, number> {
  const plan = new Map<string, number>();
  for (const item of text.split(',')) {
    const [, name = '', value] =
      /^\s*([^=\s]+)\s*(?:=\s*(.*?)\s*)?$/.exec(item.toLowerCase()) ?? [];
    try {
      if (name === 'seed') plan.set(name, Number(parseNumber(required(value)) % 2n ** 32n));
      else if (Object.hasOwn(FAULTS, name)) plan.set(name, FAULTS[name]!.parse(value));
      else throw new Error('There is no such fault.');
    } catch (error) {
      throw new MemspanError(
        'invalid-argument',
        `Cannot inject "${item.trim()}": ${MemspanError.from(error).message} ` +
          `A plan lists any of these, with commas: ${PLAN_SYNTAX.join(', ')}.`,
      );
    }
  }
  return plan;
}

/** Says whether to strike. It always does the first time, so that a save of one call meets the fault. */
function trigger(likelihood: number, random: () => number): () => boolean {
  let calls = 0;
  return () => likelihood > 0 && random() < (calls++ === 0 ? 1 : likelihood);
}

function required(value: string | undefined): string {
  if (value) return value;
  throw new Error('It needs a value.');
}

function chance(text: string): number {
  const value = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (/\d/.test(text) && value >= 0 && value <= 1) return value;
  throw new Error('A chance is from 0 to 1, or from 0% to 100%.');
}

function milliseconds(text: string): number {
  const [, count, unit] = /^(\d+(?:\.\d+)?)(ms|s)?$/.exec(text) ?? [];
  const value = Number(count) * (unit === 's' ? 1000 : 1);
  if (value <= LONGEST_DELAY) return value;
  throw new Error('A delay is up to a minute, such as 20 or 20ms or 2s.');
}

/** Uniform in [0, 1): a counter put through MurmurHash3's finaliser. */
function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}
