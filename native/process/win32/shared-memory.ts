import { MemspanError } from '../../../core/errors.ts';
import { checked, CURRENT_PROCESS, failedWith, kernel32 } from '../../os/win32/kernel32.ts';
import { FILE_MAP_READ, mapSection } from '../../os/win32/memory.ts';
import { spanSource, type NativeSource } from '../../sources/native-source.ts';
import { Span } from '../../span.ts';
import { areasOf } from './address-space.ts';

const OpenFileMappingW = kernel32('intptr_t OpenFileMappingW(uint32_t, int, str16)');

/** Its size is a whole number of pages: Windows does not keep the one that its maker asked for. */
export async function openSharedMemory(name: string): Promise<NativeSource> {
  const opened = OpenFileMappingW.now(FILE_MAP_READ, 0, name);
  // The last means that the name is taken by something else, such as an event.
  if (failedWith(opened, 'ERROR_FILE_NOT_FOUND', 'ERROR_PATH_NOT_FOUND', 'ERROR_INVALID_HANDLE')) {
    throw new MemspanError(
      'not-found',
      `There is no shared memory named ${name}. Letter case counts, and a service's names begin with Global\\.`,
    );
  }
  if (failedWith(opened, 'ERROR_ACCESS_DENIED')) {
    throw new MemspanError(
      'permission-denied',
      `The shared memory ${name} cannot be read: not permitted. Run memspan as its owner, or as administrator.`,
    );
  }
  const { address, release } = mapSection(checked(opened), 0);
  let size = 0n;
  for await (const area of areasOf(CURRENT_PROCESS, address)) {
    if (area.allocation !== address) break;
    size += area.size;
  }
  return spanSource(Span.wrap(address, size, release));
}
