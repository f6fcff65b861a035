import { MemspanError } from '../../core/errors.ts';
import { formatAddress } from '../../core/numbers.ts';
import { targetFor, TARGETS } from '../../core/structs/targets.ts';
import { describePointer } from '../../core/values/pointers.ts';
import { unsignedOf } from '../../core/values/scalars.ts';
import { readUntilGap } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { jumpTo } from './history.ts';
import { byteOrders } from './words.tsx';

export interface Pointer {
  readonly address: bigint;
  readonly size: number;
  /** Missing if it points at nothing in the source. */
  readonly place?: string;
}

/** `bytes` as a pointer. If the architecture is unknown, the width that points into the source wins. */
export function pointerIn({ id, source }: SourceTab, bytes: Uint8Array): Pointer | undefined {
  const { pointer } = TARGETS[targetFor(source)];
  const candidates = (source.arch ? [pointer] : [pointer, 4])
    .filter((size) => size <= bytes.length)
    .map((size) => {
      const address = unsignedOf(bytes.subarray(0, size), byteOrders.get(id).littleEndian);
      return { address, size, place: address > 0n ? describePointer(source, address) : undefined };
    });
  return candidates.find(({ place }) => place) ?? candidates[0];
}

export function followPointer(tab: SourceTab, address: bigint): void {
  if (address === 0n || !describePointer(tab.source, address)) {
    throw new MemspanError('out-of-range', `${formatAddress(address)} points at nothing here.`);
  }
  jumpTo(tab.id, address);
}

export async function followPointerAtCursor(tab: SourceTab): Promise<void> {
  const pointer = pointerIn(tab, await readUntilGap(tab.id, tab.view.cursor, 8));
  if (!pointer) throw new MemspanError('gaps', 'Too few bytes can be read here for a pointer.');
  followPointer(tab, pointer.address);
}
