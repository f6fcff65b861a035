import { firstEndingAfter, rangeEnd, type Range } from '../../memory/range.ts';
import { regionsWithin } from '../../memory/source.ts';
import { formatAddress, maxBigInt, minBigInt } from '../../numbers.ts';
import { checkCount, damagedAt, type DumpReader } from '../dump-reader.ts';
import type { Extent } from '../extents.ts';
import { Fields } from '../fields.ts';
import { FileExtents, type Contents } from '../image.ts';
import { unionOf } from '../layers.ts';
import {
  ELF_LAYOUTS,
  ELF_MAGIC,
  ET_CORE,
  PERMISSION_BITS,
  PN_XNUM,
  PT_LOAD,
  PT_NOTE,
} from './layout.ts';
import { archOf } from './machines.ts';
import { readNotes } from './notes.ts';
import { decodeGapTable, gapTableSize, type OwnNote } from './own-note.ts';
import { LARGEST_ZERO_BLOCK } from './zero-block.ts';

interface Load extends Range {
  /** Where its program header is. */
  readonly entry: bigint;
  readonly physical: bigint;
  readonly offset: bigint;
  readonly stored: bigint;
  readonly permissions: string;
}

const PERMISSIONS = Array.from({ length: 8 }, (_, flags) =>
  PERMISSION_BITS.map(([letter, bit]) => (flags & bit ? letter : '-')).join(''),
);

export async function readElfCore(reader: DumpReader): Promise<Contents> {
  const header = await readFileHeader(reader);
  if (header.u16(16) !== ET_CORE) {
    reader.warn('This ELF file is not a core. Its segments are shown at their virtual addresses.');
  }
  const { loads, noteSegments } = await readProgramHeaders(reader, header);
  const arch = archOf(header.u16(18), header.layout);
  const { own, ...notes } = await readNotes(reader, noteSegments, header.layout, arch, loads);

  // Hypervisors dump physical memory, and leave every virtual address 0.
  const physical =
    loads.every((load) => load.address === 0n) && loads.some((load) => load.physical > 0n);
  if (physical) reader.warn('The core has no virtual addresses, so its physical ones are shown.');
  const segments = own ? await withoutZeroBlock(reader, loads, own) : loads;
  const collected = new FileExtents(reader);
  await reader.each(segments, (load) => {
    const range = physical ? { ...load, address: load.physical } : load;
    collected.add(load.entry, range, load.offset, load.stored);
  });
  const extents = collected.finish();
  if (!own) return { ...notes, arch, extents };
  return {
    ...notes,
    arch,
    extents: [...extents, ...(await zeroExtents(reader, segments, own))],
    holes: await readGapTable(reader, loads, own),
    joined: true,
  };
}

async function readFileHeader(reader: DumpReader): Promise<Fields> {
  const ident = await reader.upTo(0n, 6, 'the ELF header');
  if (!ELF_MAGIC.every((byte, index) => ident[index] === byte))
    throw damagedAt(0, 'the ELF signature is missing');
  if (ident[4] !== 1 && ident[4] !== 2) throw damagedAt(4, 'the class is neither 32 nor 64 bit');
  if (ident[5] !== 1 && ident[5] !== 2) throw damagedAt(5, 'the byte order is unknown');
  const word = ident[4] === 1 ? 4 : 8;
  const bytes = await reader.exactly(0n, ELF_LAYOUTS[word].file.size, 'the ELF header');
  return new Fields(bytes, { word, little: ident[5] === 1 });
}

async function readProgramHeaders(
  reader: DumpReader,
  header: Fields,
): Promise<{ loads: Load[]; noteSegments: Range[] }> {
  const { layout } = header;
  const { file, program, section } = ELF_LAYOUTS[layout.word];
  let count = header.u16(file.phnum);
  if (count === PN_XNUM && header.word(file.shoff) !== 0n) {
    const what = 'the section header that holds the count of segments';
    count = new Fields(
      await reader.exactly(header.word(file.shoff), section.size, what),
      layout,
    ).u32(section.info);
  }
  const entrySize = header.u16(file.phentsize);
  if (count > 0 && entrySize < program.size) {
    throw damagedAt(file.phentsize, `a program header cannot be as small as ${entrySize} bytes`);
  }
  const start = header.word(file.phoff);
  const size = BigInt(count * entrySize);
  if (reader.available(start, size) < size) {
    throw damagedAt(
      start,
      `the file ends at ${formatAddress(reader.size)}, before the end of its ${count} program headers`,
    );
  }
  checkCount(count, 'segments');
  const table = new Fields(await reader.exactly(start, size, 'the program headers'), layout, start);
  const loads: Load[] = [];
  const noteSegments: Range[] = [];
  const nowhere = (1n << BigInt(layout.word * 8)) - 1n;
  await reader.each(table.entries(0, entrySize, count), (at) => {
    const offset = table.word(at + program.offset);
    const stored = table.word(at + program.filesz);
    if (table.u32(at) === PT_NOTE) noteSegments.push({ address: offset, size: stored });
    if (table.u32(at) !== PT_LOAD) return;
    const entry = start + BigInt(at);
    const memorySize = table.word(at + program.memsz);
    if (stored > memorySize) {
      reader.warn(
        `The segment described at ${formatAddress(entry)} is larger in the file than in memory; the excess is not used.`,
      );
    }
    loads.push({
      entry,
      address: table.word(at + program.vaddr),
      physical: table.word(at + program.paddr),
      size: memorySize,
      offset,
      // QEMU marks memory that it left out with an offset of -1.
      stored: offset === nowhere ? 0n : minBigInt(stored, memorySize),
      permissions: PERMISSIONS[table.u32(at + program.flags) & 7]!,
    });
  });
  return { loads, noteSegments };
}

/** Segments that share the block of zeros count as not stored, once it is seen to be zeros. */
async function withoutZeroBlock(
  reader: DumpReader,
  loads: readonly Load[],
  own: OwnNote,
): Promise<readonly Load[]> {
  const zeros = unionOf(own.zeros);
  const claimed = loads.filter((load) => {
    const zero = zeros[firstEndingAfter(zeros, load.address)];
    const isWithin = zero && zero.address <= load.address && rangeEnd(load) <= rangeEnd(zero);
    return isWithin && load.stored > 0n && load.stored <= LARGEST_ZERO_BLOCK;
  });
  const sharing = new Set(claimed.filter(({ offset }) => offset === claimed[0]!.offset));
  if (sharing.size === 0) return loads;
  const size = [...sharing].reduce((most, { stored }) => maxBigInt(most, stored), 0n);
  const block = await reader.upTo(claimed[0]!.offset, size, 'the block of zeros');
  if (block.length < size || block.some((byte) => byte !== 0)) return loads;
  return loads.map((load) => (sharing.has(load) ? { ...load, stored: 0n } : load));
}

/** Only the tail of a segment can be zeros, whatever the note says. */
async function zeroExtents(
  reader: DumpReader,
  loads: readonly Load[],
  own: OwnNote,
): Promise<Extent[]> {
  const zeros = unionOf(own.zeros);
  const extents: Extent[] = [];
  await reader.each(loads, ({ address, size, stored, permissions }) => {
    const tail = { address: address + stored, size: size - stored };
    for (const zero of regionsWithin(zeros, tail))
      extents.push({ ...zero, permissions, readable: true });
    checkCount(extents.length, 'runs of zeros');
  });
  return extents;
}

async function readGapTable(
  reader: DumpReader,
  loads: readonly Load[],
  own: OwnNote,
): Promise<Range[]> {
  if (loads.length === 0) return [];
  const start = loads.reduce((end, load) => maxBigInt(end, load.offset + load.stored), 0n);
  const size = gapTableSize(own.gapSlots);
  const bytes = await reader.upTo(start, size, 'the table of gaps');
  if (bytes.length < size) {
    reader.warn(
      'The file is truncated before the end of its table of gaps, so memory that could not be read during the capture may show as zeros.',
    );
  }
  return decodeGapTable(bytes);
}
