// An ELF core of a live process. The threads' registers are taken first. core-plan.ts then decides
// which memory is stored, which fixes the file's layout, and core-stream.ts reads it as the save asks.
import { throwIfCancelled } from '../../../core/async.ts';
import { hasCode, MemspanError } from '../../../core/errors.ts';
import { elfCoreLayout } from '../../../core/formats/elf/write.ts';
import type { Piece as Patch } from '../../../core/memory/patch.ts';
import { totalSize, type Range } from '../../../core/memory/range.ts';
import { advised, remedy } from '../../../core/remedy.ts';
import type { DumpEstimate } from '../../../core/sources/process.ts';
import { formatQuantity, formatRoundedSize } from '../../../core/units.ts';
import { processGone } from '../errors.ts';
import type { DumpOptions, ProcessDump } from '../types.ts';
import { AddressSpace } from './address-space.ts';
import { coreNotes } from './core-notes.ts';
import { planCore, type CoreContents } from './core-plan.ts';
import { coreStream } from './core-stream.ts';
import { machineOf, type Machine } from './machine.ts';
import { holdThreads, pauseThreads, type HeldThreads } from './pause.ts';
import { mergeRanges } from './read.ts';
import { registerSetsOf, snapshotStacks, statesFromProc, statesOfHeld } from './threads.ts';
import type { ThreadState } from './tracer/protocol.ts';

/** What the notes of one thread take, roughly: it depends on the processor. */
const BYTES_PER_THREAD = 4096;

/** Nobody asked for a pause, so the other threads do not wait long for one that is stuck. */
const SNAPSHOT_TIMEOUT_MILLISECONDS = 1000;

interface ThreadSnapshot {
  readonly threads: readonly ThreadState[];
  readonly stacks?: readonly Patch[];
  readonly note?: string;
}

/** Takes over `space`. */
export async function estimateCore(
  space: AddressSpace,
  patches?: readonly Range[],
): Promise<DumpEstimate> {
  try {
    const contents = await space.use(() => planCore(space, patches));
    const { size } = await elfCoreLayout(contents);
    const bytes = size + space.folder.threads().length * BYTES_PER_THREAD;
    return { format: 'elf-core', bytes, untouchedBytes: Number(totalSize(contents.zeros)) };
  } finally {
    await space.close();
  }
}

/** Takes over `space`. */
export async function dumpCore(space: AddressSpace, options: DumpOptions): Promise<ProcessDump> {
  let held: HeldThreads | undefined;
  async function release(): Promise<void> {
    await held?.resume();
    await space.close();
  }
  try {
    const machine = await machineOf(space);
    if (!machine) {
      throw new MemspanError(
        'unsupported',
        advised(
          'Cores are not supported for this kind of processor.',
          remedy('save a range'),
          remedy('use {format}', { format: 'lime' }),
        ),
      );
    }
    if (options.pause) held = await pauseThreads(space, options.signal, registerSetsOf(machine));
    const snapshot = held
      ? { threads: statesOfHeld(held.threads) }
      : await snapshotThreads(space, machine, options.signal);
    throwIfCancelled(options.signal);
    return {
      ...(await space.use(() => coreOf(space, machine, snapshot, options.patches ?? []))),
      pause: held,
      release,
    };
  } catch (error) {
    await release();
    throw error;
  }
}

/** Registers can be read only from a stopped thread, so even without a pause they stop briefly. */
async function snapshotThreads(
  space: AddressSpace,
  machine: Machine,
  signal: AbortSignal | undefined,
): Promise<ThreadSnapshot> {
  let held: HeldThreads;
  try {
    held = await holdThreads(space, SNAPSHOT_TIMEOUT_MILLISECONDS, signal, registerSetsOf(machine));
  } catch (error) {
    if (!hasCode(error, 'busy', 'unsupported', 'permission-denied')) throw error;
    const note =
      'Its threads could not be stopped, as when a debugger has them: the core has only the stack ' +
      'pointer and program counter of those that were waiting.';
    return { threads: await statesFromProc(space, space.folder.threads(), machine), note };
  }
  try {
    const { stuck } = held;
    const stopped = statesOfHeld(held.threads);
    const stacks = await space.use(() => snapshotStacks(space, stopped, machine));
    if (stuck.length === 0) return { threads: stopped, stacks };
    const note =
      `${formatQuantity(stuck.length, 'thread')} did not stop, as when waiting for a device: the ` +
      'core has only the stack pointer and program counter of those.';
    return {
      threads: [...stopped, ...(await statesFromProc(space, stuck, machine))],
      stacks,
      note,
    };
  } finally {
    await held.resume();
  }
}

async function coreOf(
  space: AddressSpace,
  machine: Machine,
  { threads, stacks = [], note }: ThreadSnapshot,
  patches: readonly Patch[],
): Promise<Omit<ProcessDump, 'release'>> {
  const contents = await planCore(space, patches);
  const status = space.folder.status();
  if (!status) throw processGone(space.folder.pid, space.name);
  const notes = await coreNotes(space, machine, status, threads, contents);
  const layout = await elfCoreLayout({ ...contents, arch: machine.arch, notes });
  const { size, read, gaps: lost } = coreStream(space, layout, contents.pieces, stacks, patches);
  const absent: Range[] = contents.regions.filter((region) => !region.readable);
  const sentences = [...(note ? [note] : []), ...omissionNotes(contents)];
  return {
    stream: {
      size,
      get gaps() {
        return mergeRanges(absent.concat(lost));
      },
      async read(into) {
        const hadLost = lost.length > 0;
        const count = await read(into);
        if (!hadLost && lost.length > 0) sentences.push(LOST_DURING_COPY);
        return count;
      },
    },
    notes: sentences,
  };
}

const LOST_DURING_COPY =
  'Some memory went away during the copy. It is among the gaps, and memspan shows it as ??, but ' +
  'other programs show zeros there.';

function omissionNotes({ mappings, pieces, zeros }: CoreContents): string[] {
  const sentence = (ranges: readonly Range[], text: string): string[] =>
    ranges.length > 0 ? [`${formatRoundedSize(totalSize(ranges))} ${text}`] : [];
  return [
    ...sentence(zeros, 'that was never touched takes next to no room, and reads as zeros.'),
    ...sentence(
      mappings.filter(({ readable, permissions }) => !readable && permissions.startsWith('---')),
      'of the gaps is address space that the process may not use, and has no pages in.',
    ),
    ...sentence(
      mappings.filter(({ readable, dontDump }) => readable && dontDump),
      'of the gaps is memory that the process keeps out of dumps (MADV_DONTDUMP).',
    ),
    ...sentence(
      pieces.filter(({ origin }) => origin === 'skipped'),
      'of the gaps is shared memory that the process has not used. Only root can read that ' +
        'without making the process use it.',
    ),
  ];
}
