import { appendRange, rangeEnd, type Range } from '../memory/range.ts';
import type { DumpReader } from './dump-reader.ts';

export function compareAddresses(a: bigint, b: bigint): number {
  return a < b ? -1 : Number(a > b);
}

/** The part of a layer that shows. */
export interface VisiblePart<Layer> extends Range {
  readonly layer: Layer;
}

/**
 * Lays ranges over each other, the first on top, and gives the visible parts, sorted and disjoint.
 */
export async function flatten<Layer extends Range>(
  layers: readonly Layer[],
  reader: DumpReader,
): Promise<VisiblePart<Layer>[]> {
  const sorted = Array.from(layers.keys())
    .filter((index) => layers[index]!.size > 0n)
    .sort((a, b) => compareAddresses(layers[a]!.address, layers[b]!.address));
  const visible: VisiblePart<Layer>[] = [];
  const open = new MinHeap();
  let position = 0n;

  function advanceTo(limit: bigint | undefined): void {
    while (open.top !== undefined && (limit === undefined || position < limit)) {
      const layer = layers[open.top]!;
      const end = rangeEnd(layer);
      const stop = limit !== undefined && limit < end ? limit : end;
      if (stop > position) {
        const start = visible.at(-1)?.layer === layer ? visible.pop()!.address : position;
        visible.push({ address: start, size: stop - start, layer });
        position = stop;
      }
      if (stop === end) open.pop();
    }
    position = limit ?? position;
  }

  await reader.each(sorted, (index) => {
    advanceTo(layers[index]!.address);
    open.push(index);
  });
  advanceTo(undefined);
  return visible;
}

/** The addresses that the ranges cover, sorted and joined. */
export function unionOf(ranges: readonly Range[]): Range[] {
  const union: Range[] = [];
  for (const range of ranges.toSorted((a, b) => compareAddresses(a.address, b.address))) {
    appendRange(union, range);
  }
  return union;
}

class MinHeap {
  readonly #items: number[] = [];

  get top(): number | undefined {
    return this.#items[0];
  }

  push(item: number): void {
    const items = this.#items;
    let at = items.length;
    for (; at > 0 && items[(at - 1) >> 1]! > item; at = (at - 1) >> 1)
      items[at] = items[(at - 1) >> 1]!;
    items[at] = item;
  }

  pop(): void {
    const items = this.#items;
    const item = items.pop()!;
    if (items.length === 0) return;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = 2 * child + 1) {
      if (child + 1 < items.length && items[child + 1]! < items[child]!) child++;
      if (items[child]! >= item) break;
      items[at] = items[child]!;
    }
    items[at] = item;
  }
}
