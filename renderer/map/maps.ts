import { create } from 'zustand';
import { hasCode, toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import { CELL_BYTES, MapCells } from '../../core/map/cells.ts';
import { api, onEvent } from '../app/backend.ts';
import { followJob, newToken } from '../app/jobs.tsx';
import { tabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tabs.ts';

export const useMapShown = create(() => true);

export interface SourceMap {
  readonly grid?: MapCells;
  readonly cells?: Uint8Array;
  /** Every byte was read. */
  readonly exact?: boolean;
  /** It will get no finer. */
  readonly settled?: boolean;
  readonly error?: ErrorInfo;
  /** Names the state of the bytes that it is made from. */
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
export async function survey(tab: SourceTab, thorough = false): Promise<void> {
  const { id } = tab;
  const token = newToken();
  const grid = new MapCells(tab.source.regions);
  const task = maps.startTask(id, {
    version: versionOf(tab),
    thorough,
    exact: false,
    settled: false,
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
    task.update({ settled: true, jobId: undefined });
  }
}

export interface Terrain {
  readonly kind: 'Unreadable' | 'Zeros' | 'Mostly zeros' | 'Text' | 'Data' | 'Noise or compressed';
  /** Each from 0 to 1. */
  readonly entropy: number;
  readonly zeros: number;
  readonly text: number;
}

const UNREADABLE: Terrain = { kind: 'Unreadable', entropy: 0, zeros: 0, text: 0 };

/** Undefined until the map is there. */
export function terrainAt(map: SourceMap, address: bigint): Terrain | undefined {
  if (!map.grid || !map.cells) return undefined;
  return map.grid.holds(address) ? terrainOf(map.cells, map.grid.cellOf(address)) : UNREADABLE;
}

/** Where the kind of bytes next changes, or last did. */
export function edgeFrom(map: SourceMap, address: bigint, direction: 1 | -1): bigint | undefined {
  const { grid, cells } = map;
  if (!grid || !cells) return undefined;
  const edges = Array.from({ length: grid.count }, (_, cell) => cell)
    .filter((cell) => cell === 0 || terrainOf(cells, cell).kind !== terrainOf(cells, cell - 1).kind)
    .map((cell) => grid.runFrom(grid.start(cell)).address);
  return direction > 0
    ? edges.find((edge) => edge > address)
    : edges.findLast((edge) => edge < address);
}

function terrainOf(cells: Uint8Array, cell: number): Terrain {
  const at = cell * CELL_BYTES;
  if (!cells[at + 3]) return UNREADABLE;
  const [entropy = 0, zeros = 0, text = 0] = Array.from(cells.subarray(at, at + 3), (n) => n / 255);
  let kind: Terrain['kind'] = entropy > 0.88 ? 'Noise or compressed' : 'Data';
  if (zeros > 0.75) kind = zeros === 1 ? 'Zeros' : 'Mostly zeros';
  if (text > 0.75) kind = 'Text';
  return { kind, entropy, zeros, text };
}
