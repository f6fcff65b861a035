import { firstEndingAfter, rangeContains } from '../memory/range.ts';
import { formatAddress } from '../numbers.ts';
import type { SourceDescription } from '../sources/description.ts';
import { printable } from '../text.ts';

type Memory = Pick<SourceDescription, 'regions' | 'modules'>;

/** Where an address lies, as `[heap]+0x40`. Undefined if no region holds it. */
export function describePointer({ regions, modules }: Memory, address: bigint): string | undefined {
  const region = regions[firstEndingAfter(regions, address)];
  if (!region || !rangeContains(region, address)) return undefined;
  const module = modules.find(({ base, size }) => rangeContains({ address: base, size }, address));
  const path = module?.name ?? region.name;
  if (!path && region.address === 0n) return `offset ${formatAddress(address)}`;
  const name = path ? printable(path.split(/[\\/]/).at(-1)!) : formatAddress(region.address);
  return `${name}+${formatAddress(address - (module?.base ?? region.address))}`;
}
