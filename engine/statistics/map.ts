import { delay, throwIfCancelled } from '../../core/async.ts';
import { CELL_BYTES, MapCells } from '../../core/map/cells.ts';
import { countBytes, mixtureOf } from '../../core/map/counts.ts';
import { minBigInt } from '../../core/numbers.ts';
import type { JobControl } from '../../core/progress.ts';
import { KiB } from '../../core/units.ts';
import { ProgressMeter } from '../progress-meter.ts';
import type { Source } from '../sources/source.ts';

const READ_SIZE = 64 * KiB;
const REPORT_MILLISECONDS = 150;
/** The wait after the first, coarse pass, which lets the hex view's own first reads go ahead. */
const PAUSE_MILLISECONDS = 250;

/** Each pass reads `spots` evenly spread pieces of `size` bytes from every cell. */
interface Pass {
  readonly spots: number;
  readonly size: number;
}

const GLANCE: Pass = { spots: 1, size: 4 * KiB };
/** Fewer passes for a live or remote source, where reading costs others. */
const GENTLE: Pass = { spots: 4, size: 4 * KiB };
const FINE: Pass = { spots: 4, size: 32 * KiB };
const EVERYTHING: Pass = { spots: 1, size: Number.MAX_SAFE_INTEGER };

export interface MapOptions extends Required<JobControl> {
  /** Read every byte, however many there are. */
  thorough?: boolean;
  /** Is given all the cells, after the first pass and then as they grow finer. */
  onCells(cells: Uint8Array): void;
}

/** Resolves to whether every byte was read. It holds the event loop for one small read at a time. */
export async function sampleMap(source: Source, options: MapOptions): Promise<boolean> {
  const { signal, thorough } = options;
  const map = new MapCells(source.regions);
  const cells = new Uint8Array(map.count * CELL_BYTES);
  const buffer = new Uint8Array(READ_SIZE);
  const counts = new Float64Array(256);
  const largestCell = Math.ceil(Number(map.size) / (map.count || 1));
  const covers = ({ spots, size }: Pass): boolean => largestCell <= spots * size;
  let done = 0;

  async function count(from: bigint, to: bigint): Promise<void> {
    for (let offset = from; offset < to;) {
      throwIfCancelled(signal);
      const { address, size } = map.runFrom(offset);
      const bytes = buffer.subarray(0, Number(minBigInt(size, to - offset)));
      countBytes({ address, bytes, gaps: await source.read(address, bytes) }, counts);
      offset += BigInt(bytes.length);
      done += bytes.length;
    }
  }

  async function measure(cell: number, pass: Pass): Promise<void> {
    const [start, end] = [map.start(cell), map.start(cell + 1)];
    const { spots, size } = covers(pass) ? EVERYTHING : pass;
    counts.fill(0);
    for (let spot = 0; spot < spots; spot++) {
      const from = start + ((end - start) * BigInt(spot)) / BigInt(spots);
      await count(from, minBigInt(end, from + BigInt(size)));
    }
    const { total, entropy, zeros, text } = mixtureOf(counts);
    // Only a cell that is all of one kind gets the full 255.
    const shares = [entropy / 8, zeros / total, text / total].map((share) => share * 255);
    if (total > 0) cells.set([...shares, 1], cell * CELL_BYTES);
  }

  async function sweep(pass: Pass): Promise<void> {
    let reported = performance.now();
    for (let cell = 0; cell < map.count; cell++) {
      await measure(cell, pass);
      // Nothing is reported during the first pass: a cell that it has not reached would look
      // unreadable.
      if (pass === GLANCE || performance.now() - reported < REPORT_MILLISECONDS) continue;
      options.onCells(cells.slice());
      reported = performance.now();
    }
    options.onCells(cells.slice());
  }

  await sweep(GLANCE);
  if (covers(GLANCE)) return true;
  const { live, bytes } = source.parts;
  const isNear = bytes.file ? !bytes.file.remote : bytes.span;
  const finer = thorough ? EVERYTHING : !live && isNear ? FINE : GENTLE;
  const meter = new ProgressMeter(options.onProgress);
  try {
    done = 0;
    const total = covers(finer) ? Number(map.size) : map.count * finer.spots * finer.size;
    meter.enter('reading', () => done, total);
    if (!thorough) await delay(PAUSE_MILLISECONDS, signal);
    await sweep(finer);
    return covers(finer);
  } finally {
    meter.stop();
  }
}
