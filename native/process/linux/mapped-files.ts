import { constants, promises as fs, type BigIntStats } from 'node:fs';
import { rangeBetween, rangeEnd, type Range } from '../../../core/memory/range.ts';
import { minBigInt } from '../../../core/numbers.ts';
import { os } from '../../os/index.ts';
import { libc } from '../../os/posix/libc.ts';
import { readAt } from '../../os/read.ts';
import type { AddressSpace } from './address-space.ts';
import type { Mapping } from './mappings.ts';

const lseek = libc('int64_t lseek(int, int64_t, int)');
const SEEK_DATA = 3;
const SEEK_HOLE = 4;
const ENXIO = 6;
const O_PATH = 0x20_0000;

// File systems, by the number that `statfs` gives.
const TMPFS = 0x0102_1994;
const BTRFS = 0x9123_683e;
/**
 * File systems on which a mapping and a read of one inode agree. Not so on overlayfs, where a
 * process keeps the lower file when it is written to, and on FUSE, which may answer each open anew.
 */
const COHERENT_FILE_SYSTEMS = new Set([
  TMPFS,
  BTRFS,
  0x8584_58f6, // ramfs
  0x9584_58f6, // hugetlbfs
  0xef53, // ext2, ext3, ext4
  0x5846_5342, // XFS
  0xf2f5_2010, // F2FS
  0x2fc1_2fc1, // ZFS
  0x7371_7368, // SquashFS
  0xe0f5_e1e2, // EROFS
  0x2405_1905, // UBIFS
  0x4d44, // FAT
  0x2011_bab0, // exFAT
  0x6969, // NFS
]);

/** The file that a process has mapped. Reading it leaves the process's page tables alone. */
export class MappedFile {
  readonly size: bigint;
  /** Its kind of file system. */
  readonly system: number;
  readonly #handle: fs.FileHandle;

  constructor(handle: fs.FileHandle, size: bigint, system: number) {
    this.system = system;
    this.#handle = handle;
    this.size = size;
  }

  /** Resolves to the count read, which is short at the file's end or if the disk fails. */
  read(into: Uint8Array, offset: bigint): Promise<number> {
    return readAt(os.borrow(this.#handle.fd), into, offset).catch(() => 0);
  }

  /** The parts of `range` that were ever written. Holes are looked for only on tmpfs, where they are exact. */
  async written(range: Range): Promise<Range[]> {
    const { fd } = this.#handle;
    if (this.system !== TMPFS) return [range];
    const parts: Range[] = [];
    for (let offset = range.address; offset < rangeEnd(range);) {
      const data = await lseek.queued(fd, offset, SEEK_DATA);
      if (data.value < 0) return data.errorCode === ENXIO ? parts : [range];
      if (data.value >= rangeEnd(range)) break;
      const hole = await lseek.queued(fd, data.value, SEEK_HOLE);
      if (hole.value <= data.value) return [range];
      offset = minBigInt(BigInt(hole.value), rangeEnd(range));
      parts.push(rangeBetween(BigInt(data.value), offset));
    }
    return parts;
  }

  close(): Promise<void> {
    return this.#handle.close();
  }
}

/** Opens the files behind mappings, one at a time: each is closed when the next is opened. */
export class MappedFiles {
  readonly #space: AddressSpace;
  #last: { mapping: Mapping; file: MappedFile | undefined } | undefined;
  #descriptors: Promise<Map<string, string>> | undefined;

  constructor(space: AddressSpace) {
    this.#space = space;
  }

  /** Undefined if the file cannot be had, is not a plain one, or cannot be proved to be the one. */
  async open(mapping: Mapping): Promise<MappedFile | undefined> {
    if (!this.#isLast(mapping)) {
      await this.close();
      this.#last = { mapping, file: await this.#find(mapping) };
    }
    return this.#last!.file;
  }

  async close(): Promise<void> {
    await this.#last?.file?.close();
    this.#last = undefined;
  }

  #isLast(mapping: Mapping): boolean {
    const last = this.#last;
    if (last?.mapping.file !== mapping.file) return false;
    return last.mapping === mapping || last.file?.system !== BTRFS;
  }

  async #find(mapping: Mapping): Promise<MappedFile | undefined> {
    const { folder } = this.#space;
    // Only root may follow the links in map_files, but they lead to files without a name too.
    const bounds = `${mapping.address.toString(16)}-${rangeEnd(mapping).toString(16)}`;
    const linked = await openIfSame(folder.path(`map_files/${bounds}`), mapping, async () => true);
    if (linked || !mapping.name.startsWith('/')) return linked;
    if (!mapping.name.endsWith(' (deleted)')) {
      const path = folder.path(this.#space.entry(`root${mapping.name}`));
      return openIfSame(path, mapping, (opened) => this.#isUnambiguousPath(opened, mapping));
    }
    const descriptor = (await (this.#descriptors ??= this.#deletedButOpen())).get(mapping.file);
    return descriptor === undefined
      ? undefined
      : openIfSame(descriptor, mapping, async () => false);
  }

  /** Whether the mapping's name leads to `opened`, with no mount on the way that could hide a snapshot. */
  async #isUnambiguousPath(opened: string, { name, file }: Mapping): Promise<boolean> {
    if ((await fs.readlink(opened)) !== name) return false;
    const table = await fs.readFile(
      this.#space.folder.path(this.#space.entry('mountinfo')),
      'utf8',
    );
    const device = file
      .split(/[: ]/, 2)
      .map((number) => Number.parseInt(number, 16))
      .join(':');
    const onTheWay = table
      .split('\n')
      .map((line) => line.split(' '))
      .filter(([, , , , point]) => point && name.startsWith(unescaped(point)))
      .map(([, , mounted]) => mounted);
    return onTheWay.at(-1) === device && onTheWay.indexOf(device) === onTheWay.length - 1;
  }

  /** The process's descriptors for files that have no name, such as a memfd, by the file's id. */
  async #deletedButOpen(): Promise<Map<string, string>> {
    const folder = this.#space.folder.path(this.#space.entry('fd'));
    const found = new Map<string, string>();
    for (const number of await fs.readdir(folder).catch(() => [])) {
      const path = `${folder}/${number}`;
      if (!(await fs.readlink(path).catch(() => '')).endsWith(' (deleted)')) continue;
      const stats = await fs.stat(path, { bigint: true }).catch(() => undefined);
      if (stats) found.set(fileId(stats), path);
    }
    return found;
  }
}

/**
 * On btrfs, `maps` names the device of the whole file system and `stat` that of a subvolume, and each
 * subvolume numbers its own inodes. So there the numbers are no proof, and `confirm` decides.
 */
async function openIfSame(
  path: string,
  mapping: Mapping,
  confirm: (opened: string) => Promise<boolean>,
): Promise<MappedFile | undefined> {
  let pathHandle: fs.FileHandle | undefined;
  try {
    // O_PATH first, because really opening a device can have side effects.
    pathHandle = await fs.open(path, O_PATH);
    const opened = `/proc/self/fd/${pathHandle.fd}`;
    const stats = await pathHandle.stat({ bigint: true });
    if (!stats.isFile() || !mapping.file.endsWith(` ${stats.ino}`)) return undefined;
    const system = Number(BigInt.asUintN(32, (await fs.statfs(opened, { bigint: true })).type));
    if (!COHERENT_FILE_SYSTEMS.has(system)) return undefined;
    if (!(system === BTRFS ? await confirm(opened) : fileId(stats) === mapping.file))
      return undefined;
    const handle = await fs.open(opened, constants.O_RDONLY | constants.O_NONBLOCK);
    return new MappedFile(handle, stats.size, system);
  } catch {
    // The pages are then read through the process.
    return undefined;
  } finally {
    await pathHandle?.close();
  }
}

/** A path as `mountinfo` writes it. */
function unescaped(path: string): string {
  return path.replace(/\\([0-7]{3})/g, (_escape, octal: string) =>
    String.fromCharCode(Number.parseInt(octal, 8)),
  );
}

/** As `Mapping.file`. */
function fileId({ dev, ino }: BigIntStats): string {
  const numbers = [(dev >> 8n) & 0xfffn, (dev & 0xffn) | ((dev >> 12n) & 0xfff00n)];
  return `${numbers.map((number) => number.toString(16).padStart(2, '0')).join(':')} ${ino}`;
}
