import { MemspanError } from '../errors.ts';
import { formatAddress, parseNumber } from '../numbers.ts';
import { advised, remedy } from '../remedy.ts';
import { formatCount } from '../units.ts';
import { appendRange, formatRange, rangeContains, type Range } from './range.ts';

export const BY_ADDRESS = remedy('use {at} and {size}', { at: null, size: null });

interface Named extends Range {
  readonly name?: string;
}

const CHOICES_SHOWN = 6;

/** The last part of a POSIX or Windows path. */
export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** Ways to spell a name, strictest first. The first that finds anything decides. */
const SPELLINGS: ((name: string) => string)[] = [
  (name) => name,
  baseName,
  (name) => name.toLowerCase(),
  (name) =>
    baseName(name)
      .toLowerCase()
      .replace(/^\[(.*)\]$/, '$1'),
];

/**
 * The region that `wanted` names, or that lies around it if it is a `0x` address. Adjacent regions
 * of one name count as one. Where a name occurs in several places, `at` picks among them.
 */
export function findRegion(regions: readonly Named[], wanted: string, at?: bigint): Range {
  const places = placesNamed(regions, wanted);
  if (places.length === 0) return regionAround(regions, wanted);
  const picked = at === undefined ? undefined : places.find((place) => rangeContains(place, at));
  const { address, size } = picked ?? places[0]!;
  if (picked || places.length === 1) return { address, size };
  const choices = places.map((place) => `${place.name} at ${formatRange(place)}`);
  throw new MemspanError(
    'invalid-argument',
    advised(
      `"${wanted}" names ${formatCount(places.length)} separate regions: ${listOf(choices)}.`,
      remedy('pick one by adding its address, as in {at}', { at: formatAddress(address) }),
    ),
  );
}

function placesNamed(regions: readonly Named[], wanted: string): Named[] {
  for (const [index, spell] of SPELLINGS.entries()) {
    const key = index < 2 ? wanted : wanted.toLowerCase();
    const runs = new Map<string, Range[]>();
    for (const region of regions) {
      if (region.name === undefined || spell(region.name) !== key) continue;
      if (!runs.has(region.name)) runs.set(region.name, []);
      appendRange(runs.get(region.name)!, region);
    }
    if (runs.size > 0)
      return [...runs].flatMap(([name, ranges]) => ranges.map((range) => ({ ...range, name })));
  }
  return [];
}

function regionAround(regions: readonly Named[], wanted: string): Range {
  if (/^0x[\da-f_`]+$/i.test(wanted)) {
    const address = parseNumber(wanted);
    const region = regions.find((candidate) => rangeContains(candidate, address));
    if (region) return { address: region.address, size: region.size };
    throw new MemspanError('not-found', `No region lies around ${formatAddress(address)}.`);
  }
  const names = [...new Set(regions.flatMap(({ name }) => (name ? [baseName(name)] : [])))];
  const similar = names.filter((name) => name.toLowerCase().includes(wanted.toLowerCase()));
  let advice = `The names are ${listOf(names)}.`;
  if (similar.length > 0) advice = `Similar names: ${listOf(similar)}.`;
  if (names.length === 0) advice = 'This source has no named regions.';
  const digits = /^(?=.*\d)0*([\da-f]{1,16}):?$/i.exec(wanted)?.[1];
  if (digits) advice += ` For the region around an address, write 0x${digits}.`;
  const remedies = names.length === 0 ? [BY_ADDRESS] : [];
  throw new MemspanError(
    'not-found',
    advised(`No region is named "${wanted}". ${advice}`, ...remedies),
  );
}

function listOf(choices: readonly string[]): string {
  const more = choices.length - CHOICES_SHOWN;
  const shown = choices.slice(0, CHOICES_SHOWN).join(', ');
  return more > 0 ? `${shown} and ${formatCount(more)} more` : shown;
}
