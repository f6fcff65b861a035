import type { Piece as Patch } from '../../../core/memory/patch.ts';
import { firstEndingAfter, intersect, rangeContains } from '../../../core/memory/range.ts';
import { minBigInt } from '../../../core/numbers.ts';
import { KiB, MiB } from '../../../core/units.ts';
import type { AddressSpace } from './address-space.ts';
import { NT_PRSTATUS, NT_X86_XSTATE, type Machine } from './machine.ts';
import { copyOut, type Placed } from './read.ts';
import type { ThreadState } from './tracer/protocol.ts';

/** The note types of the register sets that a core has for each thread. */
export function registerSetsOf(machine: Machine): number[] {
  return [NT_PRSTATUS, ...machine.otherSets];
}

/** Each of the results has `NT_PRSTATUS`, the general registers. */
export function statesOfHeld(threads: readonly ThreadState[]): ThreadState[] {
  const inCore = ([type, set]: [number, Uint8Array]): [number, Uint8Array] => [
    type,
    type === NT_X86_XSTATE ? inCommonLayout(set) : set,
  ];
  return threads
    .filter(({ sets }) => sets.has(NT_PRSTATUS))
    .map(({ tid, sets }) => ({ tid, sets: new Map(Array.from(sets, inCore)) }));
}

const AVX_STATE_SIZE = 832;
const COMMON_STATE_SIZES = [576, AVX_STATE_SIZE, 1088, 2688, 2696];
const AVX_FEATURES = 7n;
/** The features that the processor has, and those that the thread has used. */
const FEATURE_MASKS = [464, 512];

/**
 * Past the AVX registers the layout of this set differs between processors, and a gdb before 14
 * warns about every thread unless it has Intel's older layout. Others are cut to the common part.
 */
function inCommonLayout(state: Uint8Array): Uint8Array {
  if (COMMON_STATE_SIZES.includes(state.length)) return state;
  const shared = state.slice(0, AVX_STATE_SIZE);
  for (const at of FEATURE_MASKS) new BigUint64Array(shared.buffer, at, 1)[0]! &= AVX_FEATURES;
  return shared;
}

/** For threads that cannot be held: /proc gives the stack pointer and program counter of those that are blocked. */
export async function statesFromProc(
  { folder }: AddressSpace,
  tids: readonly number[],
  machine: Machine,
): Promise<ThreadState[]> {
  const states: ThreadState[] = [];
  for (const tid of tids) {
    const line = (await folder.readStart(`task/${tid}/syscall`, KiB)).toString();
    const [, stack = '0', counter = '0'] = /(0x[\da-f]+) (0x[\da-f]+)\n$/.exec(line) ?? [];
    const values = Array.from({ length: machine.registers }, () => 0n)
      .with(machine.stackPointer, BigInt(stack))
      .with(machine.programCounter, BigInt(counter));
    states.push({ tid, sets: new Map([[NT_PRSTATUS, packWords(values, machine)]]) });
  }
  return states;
}

export function packWords(values: readonly bigint[], { bits }: Machine): Uint8Array {
  const words = bits === 64 ? BigUint64Array.from(values) : Uint32Array.from(values, Number);
  return new Uint8Array(words.buffer);
}

/** A function may keep data this far below the stack pointer. */
const RED_ZONE = 128n;
const STACK_LIMIT = BigInt(256 * KiB);
const STACKS_LIMIT = BigInt(32 * MiB);

/** Copies the top of each held thread's stack, since a backtrace needs it as the registers saw it. */
export async function snapshotStacks(
  space: AddressSpace,
  threads: readonly ThreadState[],
  machine: Machine,
): Promise<Patch[]> {
  const layout = await space.layout();
  const depth = minBigInt(STACK_LIMIT, STACKS_LIMIT / BigInt(threads.length || 1));
  const pointers = threads.map((thread) => stackPointerOf(thread, machine));
  const sorted = pointers.toSorted((a, b) => Number(a - b));
  const ranges: Placed[] = [];
  let at = 0;
  sorted.forEach((pointer, index) => {
    const mapping = layout[firstEndingAfter(layout, pointer)];
    if (!mapping?.readable || !rangeContains(mapping, pointer)) return;
    const size = minBigInt(depth, (sorted[index + 1] ?? pointer + depth) - pointer);
    const top = intersect(mapping, { address: pointer - RED_ZONE, size });
    if (!top) return;
    ranges.push({ ...top, at });
    at += Number(top.size);
  });
  const bytes = new Uint8Array(at);
  const lost = await copyOut(space, ranges, bytes);
  return ranges
    .filter((range) => !lost.some((gap) => intersect(gap, range)))
    .map(({ address, size, at: start }) => ({
      address,
      size,
      origin: address,
      pattern: bytes.subarray(start, start + Number(size)),
    }));
}

function stackPointerOf({ sets }: ThreadState, { bits, stackPointer }: Machine): bigint {
  const { buffer } = sets.get(NT_PRSTATUS)!;
  return BigInt(
    (bits === 64 ? new BigUint64Array(buffer) : new Uint32Array(buffer))[stackPointer]!,
  );
}
