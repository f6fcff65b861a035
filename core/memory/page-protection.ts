/** By the low byte of a page protection. */
const PROTECTIONS: Record<number, string> = {
  0x01: '---',
  0x02: 'r--',
  0x04: 'rw-',
  0x08: 'rw-',
  0x10: '--x',
  0x20: 'r-x',
  0x40: 'rwx',
  0x80: 'rwx',
};

/** A Windows page protection as `rwx`, in a live process or a minidump. */
export function permissionsOf(protection: number): string | undefined {
  return PROTECTIONS[protection & 0xff];
}
