import { MemspanError } from '../../core/errors.ts';
import { advised, remedy } from '../../core/remedy.ts';
import { processOs } from '../../native/process/index.ts';
import { plainContent } from '../sources/plain-content.ts';
import { Source } from '../sources/source.ts';

const MAY_HAVE_CHANGED =
  'Other programs can write to shared memory, so it may have changed during the copy.';

/** Linux alone keeps the size that was asked for. */
const PADDED = advised(
  'This system rounds the size of shared memory up to whole pages, so its end may be padding.',
  remedy('give the true size ({size}) to leave that out', { size: null }),
);

/** Opens `shm:NAME`. */
export async function openSharedMemory(name: string): Promise<Source> {
  if (name === '' || name.includes('\0')) {
    throw new MemspanError('invalid-argument', 'Shared memory needs a name: write shm:NAME.');
  }
  return new Source({
    name: `shm:${name}`,
    spec: `shm:${name}`,
    live: true,
    bytes: await (await processOs()).openSharedMemory(name),
    reopen: () => openSharedMemory(name),
    async content(source, saveOptions) {
      const content = await plainContent(source, saveOptions);
      const mayBePadded = process.platform !== 'linux' && saveOptions.size === undefined;
      const notes = [MAY_HAVE_CHANGED, ...(mayBePadded ? [PADDED] : []), ...(content.notes ?? [])];
      return { ...content, notes };
    },
  });
}
