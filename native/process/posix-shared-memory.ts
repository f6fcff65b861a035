import { closeSync, constants } from 'node:fs';
import { MemspanError } from '../../core/errors.ts';
import { toSafeNumber } from '../../core/numbers.ts';
import { errorNamed } from '../os/error.ts';
import { os } from '../os/index.ts';
import { checked, libc } from '../os/posix/libc.ts';
import { fileSource } from '../sources/file-source.ts';
import { spanSource, type NativeSource } from '../sources/native-source.ts';
import { Span } from '../span.ts';

// Its third argument, the mode, is read only when creating.
const shmOpen = libc('int shm_open(const char *, int)');

/** `name` is as `shm_open` takes it, with or without its slash. */
export async function openPosixSharedMemory(name: string): Promise<NativeSource> {
  try {
    return await (process.platform === 'linux' ? openInFolder(name) : openByName(name));
  } catch (cause) {
    const error = MemspanError.from(cause);
    const where = process.platform === 'linux' ? ' "ls /dev/shm" lists the names.' : '';
    const message =
      error.code === 'not-found'
        ? `There is no shared memory named "${name}".${where}`
        : error.code === 'permission-denied'
          ? `The shared memory "${name}" cannot be read: not permitted. Run memspan as its owner.`
          : `Cannot open the shared memory "${name}": ${error.message.replace(/\.$/, '')}.`;
    throw error.with({ message });
  }
}

/** Linux keeps each in a file of /dev/shm. */
async function openInFolder(name: string): Promise<NativeSource> {
  const bare = name.replace(/^\/dev\/shm\/|^\/+/, '');
  if (bare.includes('/')) {
    throw new MemspanError('invalid-argument', 'a name can have a slash only at its start');
  }
  const path = `/dev/shm/${bare}`;
  if ((await os.status(path, { followLinks: false }))?.kind !== 'file') throw errorNamed('ENOENT');
  const file = await os.open(path, { access: 'read', followLinks: false });
  const status = await file.status();
  // It is expected to change, so a change does not fail the save.
  const origin = { identity: status.identity, hasChanged: async () => false };
  // Reading an untouched page through a mapping would allocate it. A read of the file does not.
  if (status.allocated < status.size) {
    return { ...fileSource(file, status, `shm:${name}`), file: origin };
  }
  await file.close();
  return { ...spanSource(await Span.mapFile(path)), file: origin };
}

/** On macOS, `name` and `/name` are two names, and a segment's size never changes. */
async function openByName(name: string): Promise<NativeSource> {
  let outcome = shmOpen.now(name, constants.O_RDONLY);
  if (outcome.value < 0 && !name.startsWith('/')) {
    outcome = shmOpen.now(`/${name}`, constants.O_RDONLY);
  }
  const descriptor = checked(outcome);
  try {
    const file = os.borrow(descriptor);
    const size = toSafeNumber((await file.status()).size, 'The size');
    const mapping = size > 0 ? file.map(size) : { address: 0n, release() {} };
    return spanSource(Span.wrap(mapping.address, size, () => mapping.release()));
  } finally {
    closeSync(descriptor);
  }
}
