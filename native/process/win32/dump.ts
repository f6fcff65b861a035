import { throwIfCancelled } from '../../../core/async.ts';
import { WOW64_WARNING } from '../../../core/formats/minidump/details.ts';
import { overlay } from '../../../core/memory/patch.ts';
import { appendRange, totalSize, type Range } from '../../../core/memory/range.ts';
import type { ByteSource } from '../../../core/memory/source.ts';
import { rangeStream, type ByteStream } from '../../../core/memory/stream.ts';
import { advised, remedy } from '../../../core/remedy.ts';
import type { DumpEstimate } from '../../../core/sources/process.ts';
import { KiB } from '../../../core/units.ts';
import type { DumpOptions, LiveProcess, ProcessDump } from '../types.ts';
import { smallMinidump, stacksOf, withFullMemory } from './minidump.ts';
import type { ProcessRegion } from './regions.ts';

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
export async function dumpProcess(target: Dumpable, options: DumpOptions): Promise<ProcessDump> {
  const pause = options.pause ? await target.pause(options.signal) : undefined;
  let current: Dumpable | undefined;
  async function release(): Promise<void> {
    await pause?.resume();
    await current?.close();
  }
  try {
    const small = await smallMinidump(target.pid, options.signal);
    current = await target.reopen();
    const { stored, missing } = await probeRegions(current, options.signal);
    const head = withFullMemory(small, stored);
    // Without a pause the threads have run on, and only the earlier stacks match the registers.
    const memory = overlay(overlay(current, pause ? [] : stacksOf(small)), options.patches ?? []);
    const stream = dumpStream(head, memory, stored, missing, options.fill);
    const is32Bit = ['x86', 'arm'].includes(current.details.arch ?? '');
    return { stream, notes: is32Bit ? [WOW64_WARNING] : [], pause, release };
  } catch (error) {
    await release();
    throw error;
  }
}

/** Some regions look readable and are not, such as a device's, so the first byte of each is tried. */
async function probeRegions(
  source: Dumpable,
  signal: AbortSignal | undefined,
): Promise<{ stored: Range[]; missing: Range[] }> {
  const [stored, missing]: [Range[], Range[]] = [[], []];
  const probe = new Uint8Array(1);
  for (const region of source.regions.filter(({ committed }) => committed)) {
    throwIfCancelled(signal);
    if ((await source.read(region.address, probe)).length === 0) stored.push(region);
    else appendRange(missing, region);
  }
  return { stored, missing };
}

function dumpStream(
  head: Uint8Array,
  source: ByteSource,
  stored: readonly Range[],
  missing: readonly Range[],
  fill: number | undefined,
): ByteStream {
  const parts = stored.map((range) => rangeStream(source, range, fill, WENT_AWAY));
  let unread = head;
  let index = 0;
  return {
    size: head.length + Number(totalSize(stored)),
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
