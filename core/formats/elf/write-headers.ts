import { forEachYielding } from '../../async.ts';
import type { Range } from '../../memory/range.ts';
import {
  alignUp,
  ELF_LAYOUTS,
  ELF_MAGIC,
  ET_CORE,
  PERMISSION_BITS,
  PN_XNUM,
  PT_LOAD,
  PT_NOTE,
} from './layout.ts';
import type { Machine } from './machines.ts';

const PAGE = 4096;

export interface CoreNote {
  /** Such as `CORE` or `LINUX`. */
  readonly name: string;
  readonly type: number;
  readonly data: Uint8Array;
}

export interface Segment extends Range {
  /** How many of its first bytes the file holds. */
  readonly stored: bigint;
  readonly permissions?: string;
  /** Its bytes are those of the block of zeros, which it shares with others. */
  readonly inZeroBlock?: boolean;
}

/** All that comes before the memory's own bytes, padded to a page. It ends with the block of zeros. */
export async function coreHeaders(
  machine: Machine,
  segments: readonly Segment[],
  notes: readonly CoreNote[],
): Promise<Uint8Array> {
  const { little, word } = machine;
  const { file, program, section } = ELF_LAYOUTS[word];
  const count = segments.length + 1;
  const extended = count >= PN_XNUM;
  const sectionAt = file.size + count * program.size;
  const notesAt = sectionAt + (extended ? section.size : 0);
  const notesSize = notes.reduce((sum, note) => sum + noteSize(note), 0);
  const zeroBlockSize = segments.reduce(
    (most, { inZeroBlock, stored }) => (inZeroBlock ? Math.max(most, Number(stored)) : most),
    0,
  );
  const bytes = new Uint8Array(alignUp(notesAt + notesSize + zeroBlockSize, PAGE));
  const view = new DataView(bytes.buffer);
  const u16 = (at: number, value: number): void => view.setUint16(at, value, little);
  const u32 = (at: number, value: number): void => view.setUint32(at, value, little);
  const address = (at: number, value: bigint | number): void =>
    word === 8 ? view.setBigUint64(at, BigInt(value), little) : u32(at, Number(value));

  bytes.set([...ELF_MAGIC, word / 4, little ? 1 : 2, 1]);
  u16(16, ET_CORE);
  u16(18, machine.code);
  u32(20, 1);
  address(file.phoff, file.size);
  u16(file.ehsize, file.size);
  u16(file.phentsize, program.size);
  u16(file.phnum, Math.min(count, PN_XNUM));
  if (extended) {
    address(file.shoff, sectionAt);
    u16(file.shentsize, section.size);
    u16(file.shnum, 1);
    address(sectionAt + section.count, 1);
    u32(sectionAt + section.info, count);
  }

  let at: number = file.size;
  u32(at, PT_NOTE);
  address(at + program.offset, notesAt);
  address(at + program.filesz, notesSize);
  address(at + program.align, 4);
  const zeroBlockAt = BigInt(bytes.length - zeroBlockSize);
  let next = BigInt(bytes.length);
  await forEachYielding(segments, (segment) => {
    const offset = segment.inZeroBlock ? zeroBlockAt : next;
    at += program.size;
    u32(at, PT_LOAD);
    u32(at + program.flags, flagsOf(segment.permissions));
    address(at + program.offset, offset);
    address(at + program.vaddr, segment.address);
    address(at + program.filesz, segment.stored);
    address(at + program.memsz, segment.size);
    address(at + program.align, (segment.address - offset) % BigInt(PAGE) === 0n ? PAGE : 1);
    if (!segment.inZeroBlock) next += segment.stored;
  });

  at = notesAt;
  for (const note of notes) {
    u32(at, note.name.length + 1);
    u32(at + 4, note.data.length);
    u32(at + 8, note.type);
    bytes.set(new TextEncoder().encode(note.name), at + 12);
    bytes.set(note.data, at + 12 + alignUp(note.name.length + 1, 4));
    at += noteSize(note);
  }
  return bytes;
}

function noteSize({ name, data }: CoreNote): number {
  return 12 + alignUp(name.length + 1, 4) + alignUp(data.length, 4);
}

function flagsOf(permissions = 'rw-'): number {
  return PERMISSION_BITS.reduce(
    (flags, [letter, bit]) => flags | (permissions.includes(letter) ? bit : 0),
    0,
  );
}
