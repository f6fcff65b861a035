import { throwIfCancelled } from '../../../core/cancel.ts';
import { WOW64_WARNING } from '../../../core/formats/minidump/details.ts';
import { overlay } from '../../../core/patch.ts';
import type { DumpEstimate } from '../../../core/process.ts';
import { appendRange, intersect, totalSize, type Range } from '../../../core/range.ts';
import { advised, remedy } from '../../../core/remedy.ts';
import type { ByteSource } from '../../../core/source.ts';
import { rangeStream, type ByteStream } from '../../../core/stream.ts';
import { KiB } from '../../../core/units.ts';
import type { DumpOptions, LiveProcess, ProcessDump } from '../types.ts';
import { stacksOf, withFullMemory } from './full-memory.ts';
import type { ProcessRegion } from './regions.ts';
import { smallMinidump } from './small-minidump.ts';

const BYTES_PER_THREAD = 8 * KiB;
const BYTES_PER_REGION = 64;
const WENT_AWAY = advised(
  'The process gave it up during the copy.',
  remedy('add {pause} to hold it still', { pause: true }),
  remedy('{fill} to stand in for such memory', { fill: null }),
);

type Dumpable = Omit<LiveProcess, 'reopen' | 'regions'> & {
  readonly regions: readonly ProcessRegion[];
  reopen(): Promise<Dumpable>;
};

export function estimateOf({ regions, details }: Dumpable): DumpEstimate {
  const memory = totalSize(regions.filter((region) => region.readable));
  const headers = details.threads.length * BYTES_PER_THREAD + regions.length * BYTES_PER_REGION;
  const reserved = totalSize(regions.filter((region) => !region.committed));
  return { format: 'minidump', bytes: Number(memory) + headers, untouchedBytes: Number(reserved) };
}

/**
 * `MiniDumpWriteDump` gives the threads, modules and handles, and the memory follows from our own
 * reads. Left to that call, the memory would need a second file of its size, could not be hashed or
 * cancelled on the way, and would hide what could not be read.
 */
export async function dumpProcess(
  target: Dumpable,
  options: DumpOptions & { fill?: number },
): Promise<ProcessDump> {
  const pause = options.pause ? await target.pause(options.signal) : undefined;
  let now: Dumpable | undefined;
  async function release(): Promise<void> {
    await pause?.resume();
    await now?.close();
  }
  try {
    const small = await smallMinidump(target.pid, options.signal);
    now = await target.reopen();
    const { held, missing } = await sortOut(now, options.signal);
    const head = withFullMemory(small, held);
    const memory = overlay(pause ? now : withStacks(now, stacksOf(small)), options.patches ?? []);
    const stream = dumpStream(head, memory, held, missing, options.fill);
    const isNarrow = ['x86', 'arm'].includes(now.details.arch ?? '');
    return { stream, notes: isNarrow ? [WOW64_WARNING] : [], pause, release };
  } catch (error) {
    await release();
    throw error;
  }
}

/** Some memory looks readable and is not, such as a device's. Its first byte tells. */
async function sortOut(
  source: Dumpable,
  signal: AbortSignal | undefined,
): Promise<{ held: Range[]; missing: Range[] }> {
  const [held, missing]: [Range[], Range[]] = [[], []];
  const probe = new Uint8Array(1);
  for (const region of source.regions.filter(({ committed }) => committed)) {
    throwIfCancelled(signal);
    if ((await source.read(region.address, probe)).length === 0) held.push(region);
    else appendRange(missing, region);
  }
  return { held, missing };
}

/** The threads of a process that is not paused run on: only the earlier stacks fit the registers. */
function withStacks(source: ByteSource, stacks: ReturnType<typeof stacksOf>): ByteSource {
  return {
    regions: source.regions,
    async read(address, into) {
      const gaps = await source.read(address, into);
      for (const stack of stacks) {
        const part = intersect(stack, { address, size: BigInt(into.length) });
        if (!part) continue;
        const start = Number(part.address - stack.address);
        const bytes = stack.bytes.subarray(start, start + Number(part.size));
        into.set(bytes, Number(part.address - address));
      }
      return gaps;
    },
  };
}

function dumpStream(
  head: Uint8Array,
  source: ByteSource,
  held: readonly Range[],
  missing: readonly Range[],
  fill: number | undefined,
): ByteStream {
  const parts = held.map((range) => rangeStream(source, range, fill, WENT_AWAY));
  let unread = head;
  let index = 0;
  return {
    size: head.length + Number(totalSize(held)),
    get gaps() {
      const filled = parts.flatMap((part) => part.gaps ?? []);
      return [...missing, ...filled].toSorted((a, b) => (a.address < b.address ? -1 : 1));
    },
    async read(into) {
      let filled = Math.min(unread.length, into.length);
      into.set(unread.subarray(0, filled));
      unread = unread.subarray(filled);
      while (filled < into.length && index < parts.length) {
        const count = await parts[index]!.read(into.subarray(filled));
        if (count === 0) index++;
        filled += count;
      }
      return filled;
    },
  };
}
