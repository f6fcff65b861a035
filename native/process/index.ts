// Access to the memory of other programs. types.ts is the contract, and linux/process.ts and
// win32/process.ts implement it. library/ calls a C function in a child process.
import { MemspanError } from '../../core/errors.ts';
import type { ProcessOs } from './types.ts';

function requireLinux(): void {
  if (process.platform === 'linux') return;
  const system = process.platform === 'darwin' ? 'macOS' : process.platform;
  throw new MemspanError(
    'unsupported',
    `Live processes are not supported on ${system}. Open a dump, shared memory (shm:NAME) or a ` +
      'library (lib:PATH#SYMBOL) instead.',
  );
}

const posixProcesses: ProcessOs = {
  async list() {
    requireLinux();
    return (await import('./linux/list.ts')).listLinuxProcesses();
  },
  async open(pid) {
    requireLinux();
    return (await import('./linux/process.ts')).openLinuxProcess(pid);
  },
  async openSharedMemory(name) {
    return (await import('./posix-shared-memory.ts')).openPosixSharedMemory(name);
  },
};

/** Loads only the code for this system, since each binds native functions as it loads. */
export async function processOs(): Promise<ProcessOs> {
  if (process.platform === 'win32') return (await import('./win32/process.ts')).win32Processes;
  return posixProcesses;
}
