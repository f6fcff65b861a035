import {
  rangeBetween,
  rangeContains,
  rangeEnd,
  totalSize,
  type Range,
} from '../../memory/range.ts';
import { baseName } from '../../memory/region-names.ts';
import { formatAddress, maxBigInt } from '../../numbers.ts';
import type { Module } from '../details.ts';
import {
  checkCount,
  damagedAt,
  ENTRY_LIMIT,
  TABLE_LIMIT,
  type DumpReader,
} from '../dump-reader.ts';
import { Fields, type FieldLayout } from '../fields.ts';
import type { Label } from '../image.ts';
import { isFaultSignal } from '../signals.ts';
import { alignUp } from './layout.ts';
import { threadIdOffset } from './machines.ts';
import { decodeOwnNote, OWN_NOTE_NAME, OWN_NOTE_TYPE, type OwnNote } from './own-note.ts';

const NT_PRSTATUS = 1;
const NT_AUXV = 6;
const NT_SIGINFO = 0x5349_4749;
const NT_FILE = 0x4649_4c45;
const AT_EXECFN = 31n;
const AT_SYSINFO_EHDR = 33n;
const NOTE_HEADER_SIZE = 12;
const LARGE_PAGE = 0x20_0000n;
const NOTE_SEGMENT_LIMIT = 4096;
const UNKNOWN_THREADS =
  'Its threads are not listed: memspan does not know how this system and processor record them.';

export interface Notes {
  threads: { id: number }[];
  modules: Module[];
  labels: Label[];
  faultAddress?: bigint;
  own?: OwnNote;
}

const utf8 = new TextDecoder();

/** A damaged note is a warning: the memory does not depend on it. */
export async function readNotes(
  reader: DumpReader,
  segments: readonly Range[],
  layout: FieldLayout,
  arch: string | undefined,
  loads: readonly Range[],
): Promise<Notes> {
  const found: Notes = { threads: [], modules: [], labels: [] };
  const kept = new Map<number, Fields>();
  await reader.optional('Some notes', async () => {
    checkCount(segments.length, 'note segments', NOTE_SEGMENT_LIMIT);
    const present = segments.map(({ address, size }) => ({
      address,
      size: reader.available(address, size),
    }));
    checkCount(totalSize(present), 'bytes of notes', TABLE_LIMIT);
    for (const { address, size } of segments) {
      const bytes = await reader.upTo(address, size, 'the notes');
      if (bytes.length < size) reader.warn('The file is truncated before the end of its notes.');
      await reader.each(notesIn(new Fields(bytes, layout, address)), ({ name, type, data }) => {
        const isOwn = name === OWN_NOTE_NAME && type === OWN_NOTE_TYPE;
        const isKept = name === 'CORE' && [NT_AUXV, NT_SIGINFO, NT_FILE].includes(type);
        if ((isOwn || isKept) && !kept.has(type)) kept.set(type, data);
        if (name !== 'CORE' || type !== NT_PRSTATUS) return;
        const idAt = threadIdOffset(arch, data.size);
        if (idAt === undefined) reader.warn(UNKNOWN_THREADS);
        else checkCount(found.threads.push({ id: data.u32(idAt) }), 'threads');
      });
    }
  });

  async function take(
    type: number,
    what: string,
    step: (data: Fields) => void | Promise<void>,
  ): Promise<void> {
    const data = kept.get(type);
    if (data) await reader.optional(what, async () => step(data));
  }
  await take(OWN_NOTE_TYPE, 'Region names and never-touched memory', (data) => {
    found.own = decodeOwnNote(data);
    found.labels = [...found.own.regions];
  });
  await take(NT_FILE, 'The list of mapped files', (data) => addMappedFiles(reader, data, found));
  await take(NT_AUXV, 'The auxiliary vector', (data) => addKernelNames(data, loads, found));
  await take(NT_SIGINFO, 'The signal', (data) => {
    const isMips = arch?.startsWith('mips') ?? false;
    if (isFaultSignal(data.u32(0), data.u32(isMips ? 4 : 8), arch)) {
      found.faultAddress = data.word(layout.word === 8 ? 16 : 12);
    }
  });
  return found;
}

/** Cores pad notes to four bytes in either class. */
function* notesIn(segment: Fields): Generator<{ name: string; type: number; data: Fields }> {
  for (let at = 0; at + NOTE_HEADER_SIZE <= segment.size;) {
    const [nameSize, dataSize, type] = [segment.u32(at), segment.u32(at + 4), segment.u32(at + 8)];
    // Kernel dumps end their notes with an empty one, and leave the rest of the segment unused.
    if (nameSize === 0 && dataSize === 0 && type === 0) return;
    const dataAt = at + NOTE_HEADER_SIZE + alignUp(nameSize, 4);
    if (dataAt + dataSize > segment.size) {
      throw damagedAt(segment.offset + BigInt(at), 'a note passes the end of its segment');
    }
    const [name = ''] = utf8
      .decode(segment.slice(at + NOTE_HEADER_SIZE, nameSize).bytes)
      .split('\0', 1);
    yield { name, type, data: segment.slice(dataAt, dataSize) };
    at = dataAt + alignUp(dataSize, 4);
  }
}

/** A module is a run of mappings of one file that starts with the file's first page. */
async function addMappedFiles(reader: DumpReader, note: Fields, found: Notes): Promise<void> {
  const { word } = note.layout;
  const count = note.word(0);
  const namesAt = (2n + 3n * count) * BigInt(word);
  if (namesAt > note.size) throw damagedAt(note.offset, `it cannot hold ${count} mappings`);
  checkCount(count, 'mapped files');
  const paths = utf8.decode(note.bytes.subarray(Number(namesAt))).split('\0', ENTRY_LIMIT);
  await reader.each(note.entries(2 * word, 3 * word, Number(count)), (at, index) => {
    const range = rangeBetween(note.word(at), note.word(at + word));
    const path = paths[index];
    if (!path || range.size <= 0n) {
      throw damagedAt(
        note.offset + BigInt(at),
        `the mapping at ${formatAddress(range.address)} is malformed`,
      );
    }
    found.labels.push({ ...range, name: path });
    const last = found.modules.at(-1);
    const isFirstPage = note.word(at + 2 * word) === 0n;
    // A small program maps its first page twice, up to a large page apart.
    if (
      last?.path === path &&
      (!isFirstPage || range.address - last.base - last.size <= LARGE_PAGE)
    ) {
      const size = maxBigInt(last.size, rangeEnd(range) - last.base);
      found.modules[found.modules.length - 1] = { ...last, size };
    } else if (isFirstPage) {
      found.modules.push({ name: baseName(path), path, base: range.address, size: range.size });
    }
  });
}

/** The auxiliary vector points into the vDSO, and at the program's path on the main stack. */
function addKernelNames(vector: Fields, loads: readonly Range[], found: Notes): void {
  const { word } = vector.layout;
  const names = new Map([
    [AT_EXECFN, '[stack]'],
    [AT_SYSINFO_EHDR, '[vdso]'],
  ]);
  for (const at of vector.entries(0, 2 * word)) {
    const name = names.get(vector.word(at));
    if (!name) continue;
    names.delete(vector.word(at));
    const address = vector.word(at + word);
    const load = loads.find((candidate) => rangeContains(candidate, address));
    if (load) found.labels.push({ address: load.address, size: load.size, name });
  }
}
