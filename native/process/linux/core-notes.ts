import type { CoreNote } from '../../../core/formats/elf/write.ts';
import { rangeEnd } from '../../../core/memory/range.ts';
import { KiB } from '../../../core/units.ts';
import type { AddressSpace } from './address-space.ts';
import type { CoreContents } from './core-plan.ts';
import { NT_FPREGSET, NT_PRSTATUS, type Machine } from './machine.ts';
import { PAGE } from './pagemap.ts';
import type { TaskStatus } from './tasks.ts';
import { packWords } from './threads.ts';
import type { ThreadState } from './tracer/protocol.ts';

const NT_PRPSINFO = 3;
const NT_AUXV = 6;
const NT_FILE = 0x4649_4c45;

/** Offsets within `elf_prstatus` and `elf_prpsinfo`, by the size of a word. */
const LAYOUTS = {
  32: { statusIds: 24, registers: 72, owner: 8, ownerSize: 2, infoIds: 12 },
  64: { statusIds: 32, registers: 112, owner: 16, ownerSize: 4, infoIds: 24 },
};
const NAME_SIZE = 16;
const COMMAND_SIZE = 80;

/** The notes that the kernel would write. Each register set follows its thread's `NT_PRSTATUS`. */
export async function coreNotes(
  space: AddressSpace,
  machine: Machine,
  status: TaskStatus,
  threads: readonly ThreadState[],
  contents: CoreContents,
): Promise<CoreNote[]> {
  const command = await space.folder.readStart(space.entry('cmdline'), COMMAND_SIZE - 1);
  const vector = await space.folder.readStart(space.entry('auxv'), 4 * KiB);
  const ofThread = (thread: ThreadState): CoreNote[] =>
    Array.from(thread.sets, ([type, set]) => ({
      name: type === NT_PRSTATUS || type === NT_FPREGSET ? 'CORE' : 'LINUX',
      type,
      data: type === NT_PRSTATUS ? threadStatus(thread, status, machine) : set,
    }));
  return [
    { name: 'CORE', type: NT_PRPSINFO, data: processInfo(status, command, machine) },
    ...threads.flatMap(ofThread),
    { name: 'CORE', type: NT_AUXV, data: vector },
    { name: 'CORE', type: NT_FILE, data: mappedFiles(contents, machine) },
  ];
}

function writeIds(note: Buffer, at: number, id: number, status: TaskStatus): void {
  const ids = [id, status.parent, status.group, status.session];
  ids.forEach((value, index) => note.writeInt32LE(value, at + 4 * index));
}

function threadStatus({ tid, sets }: ThreadState, status: TaskStatus, { bits }: Machine): Buffer {
  const { statusIds, registers } = LAYOUTS[bits];
  const general = sets.get(NT_PRSTATUS)!;
  const note = Buffer.alloc(registers + general.length + bits / 8);
  writeIds(note, statusIds, tid, status);
  note.set(general, registers);
  note.writeInt32LE(Number(sets.has(NT_FPREGSET)), registers + general.length);
  return note;
}

function processInfo(status: TaskStatus, command: Buffer, { bits }: Machine): Buffer {
  const { owner, ownerSize, infoIds } = LAYOUTS[bits];
  const nameAt = infoIds + 16;
  const note = Buffer.alloc(nameAt + NAME_SIZE + COMMAND_SIZE);
  note.write('R', 1);
  [status.uid, status.gid].forEach((id, index) =>
    note.writeUIntLE(id % 256 ** ownerSize, owner + index * ownerSize, ownerSize),
  );
  writeIds(note, infoIds, status.pid, status);
  note.write(status.name, nameAt, NAME_SIZE - 1);
  const words = command.toString('latin1').replaceAll('\0', ' ').trimEnd();
  note.write(words, nameAt + NAME_SIZE, 'latin1');
  return note;
}

/** `NT_FILE`. gdb fills what a core omits from these files, so mappings with omitted zeros are not listed. */
function mappedFiles({ mappings, pieces }: CoreContents, machine: Machine): Buffer {
  const sparse = new Set(pieces.filter(({ origin }) => origin === 'zeros').map((p) => p.mapping));
  const files = mappings.filter((mapping) => mapping.file !== '' && !sparse.has(mapping));
  const places = files.flatMap((file) => [file.address, rangeEnd(file), file.offset / PAGE]);
  return Buffer.concat([
    packWords([BigInt(files.length), PAGE].concat(places), machine),
    Buffer.from(files.map(({ name }) => `${name}\0`).join('')),
  ]);
}
