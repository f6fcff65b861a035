export const SIGILL = 4;
const SIGTRAP = 5;
export const SIGFPE = 8;
const SIGSEGV = 11;
/** The code of a fault whose address the kernel does not know. Lower codes mean that a process sent it. */
const SI_KERNEL = 0x80;

/** Whether a Linux signal carries the address of a fault. */
export function isFaultSignal(signal: number, code: number, arch: string | undefined): boolean {
  const sigbus = /^(?:mips|sparc)/.test(arch ?? '') ? 10 : 7;
  return (
    [SIGILL, SIGTRAP, sigbus, SIGFPE, SIGSEGV].includes(signal) && code > 0 && code < SI_KERNEL
  );
}
