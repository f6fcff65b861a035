// The engine divides a source into cells, and streams each cell's entropy and its shares of zeros
// and text: from samples at first, and then more exactly. The strip beside the scrollbar draws the
// latest cells, and asks for a new map when the source's bytes change.

import { create } from 'zustand';
import { hasCode, toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import { CELL_BYTES, MapCells } from '../../core/map/cells.ts';
import { api, onEvent } from '../app/backend.ts';
import { followJob, newToken } from '../app/jobs.tsx';
import type { Direction } from '../app/selection.ts';
import { tabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tabs.ts';

export const useMapShown = create(() => true);

export interface SourceMap {
  readonly grid?: MapCells;
  readonly cells?: Uint8Array;
  /** Every byte was read. */
  readonly exact?: boolean;
  /** No further cells will arrive. */
  readonly finished?: boolean;
  readonly error?: ErrorInfo;
  /** The source's `versionOf` when the map was started. */
  readonly version?: string;
  /** The user asked for every byte to be read, and not a sample. */
  readonly thorough?: boolean;
  /** Set while it is being made. */
  readonly jobId?: string;
}

export const maps = tabStore<SourceMap>({});

/** A live source is reread too often to map it again each time. */
export function versionOf({ source, pages }: SourceTab): string {
  return [source.size, source.regions.length, source.live ? '' : pages.generation].join();
}

/** The old map stays until the first cells of the new one come. */
export async function buildMap(tab: SourceTab, thorough = false): Promise<void> {
  const { id } = tab;
  const token = newToken();
  const grid = new MapCells(tab.source.regions);
  const task = maps.startTask(id, {
    version: versionOf(tab),
    thorough,
    exact: false,
    finished: false,
    error: undefined,
    jobId: undefined,
  });
  const unsubscribe = onEvent('map', (event) => {
    if (event.token === token) task.update({ grid, cells: event.cells });
  });
  try {
    task.update(await followJob<'map'>(api.startMap({ id, token, thorough }), task));
  } catch (error) {
    if (!hasCode(error, 'cancelled')) task.update({ error: toErrorInfo(error) });
  } finally {
    unsubscribe();
    task.update({ finished: true, jobId: undefined });
  }
}

export interface CellSummary {
  readonly kind: 'Unreadable' | 'Zeros' | 'Mostly zeros' | 'Text' | 'Data' | 'Noise or compressed';
  /** Each from 0 to 1. */
  readonly entropy: number;
  readonly zeros: number;
  readonly text: number;
}

const UNREADABLE: CellSummary = { kind: 'Unreadable', entropy: 0, zeros: 0, text: 0 };

/** Undefined until the map is there. */
export function summaryAt(map: SourceMap, address: bigint): CellSummary | undefined {
  if (!map.grid || !map.cells) return undefined;
  return map.grid.holds(address) ? summarizeCell(map.cells, map.grid.cellOf(address)) : UNREADABLE;
}

/** Where the kind of bytes next changes, or last did. */
export function nextBoundary(
  map: SourceMap,
  address: bigint,
  direction: Direction,
): bigint | undefined {
  const { grid, cells } = map;
  if (!grid || !cells) return undefined;
  const boundaries = Array.from({ length: grid.count }, (_, cell) => cell)
    .filter(
      (cell) =>
        cell === 0 || summarizeCell(cells, cell).kind !== summarizeCell(cells, cell - 1).kind,
    )
    .map((cell) => grid.runFrom(grid.start(cell)).address);
  return direction > 0
    ? boundaries.find((boundary) => boundary > address)
    : boundaries.findLast((boundary) => boundary < address);
}

function summarizeCell(cells: Uint8Array, cell: number): CellSummary {
  const at = cell * CELL_BYTES;
  if (!cells[at + 3]) return UNREADABLE;
  const [entropy = 0, zeros = 0, text = 0] = Array.from(cells.subarray(at, at + 3), (n) => n / 255);
  let kind: CellSummary['kind'] = entropy > 0.88 ? 'Noise or compressed' : 'Data';
  if (zeros > 0.75) kind = zeros === 1 ? 'Zeros' : 'Mostly zeros';
  if (text > 0.75) kind = 'Text';
  return { kind, entropy, zeros, text };
}
