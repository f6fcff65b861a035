import { nativeLibrary } from '../../ffi.ts';
import type { Os } from '../types.ts';
import { openForTransfers } from './create-file.ts';
import { Win32File } from './file.ts';
import { CURRENT_PROCESS, kernel32, type Handle } from './kernel32.ts';
import { memoryCalls } from './memory.ts';
import { pathCalls, retryWhileInUse } from './paths.ts';
import { ownerOnly } from './security.ts';

const TerminateProcess = kernel32('int TerminateProcess(intptr_t, uint32_t)');

// Node and Electron have a C runtime linked in, whose descriptors no DLL knows. They export this.
const uvGetOsfHandle = nativeLibrary(null)('intptr_t uv_get_osfhandle(int)');

/** A descriptor that is not open gives the null handle, on which every call fails. */
export function handleOf(descriptor: number | bigint): Handle {
  const handle = typeof descriptor === 'bigint' ? descriptor : uvGetOsfHandle.now(descriptor).value;
  return handle < 0 ? 0 : handle;
}

export function createWin32Os(): Os {
  return {
    ...memoryCalls,
    ...pathCalls,
    async open(path, options) {
      const security = options.create ? ownerOnly() : null;
      return new Win32File(
        await retryWhileInUse(() => openForTransfers(path, options, security)),
        true,
      );
    },
    borrow: (descriptor) => new Win32File(handleOf(descriptor), false),
    exitNow(status) {
      TerminateProcess.now(CURRENT_PROCESS, status);
      return process.exit(status);
    },
  };
}
