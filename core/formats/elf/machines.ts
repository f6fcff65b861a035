import type { FieldLayout } from '../fields.ts';

export interface Machine extends FieldLayout {
  readonly arch: string;
  /** `e_machine`. */
  readonly code: number;
}

const ROWS: [arch: string, code: number, word: 4 | 8, order: 'little' | 'big'][] = [
  ['x86', 3, 4, 'little'],
  ['x86_64', 62, 8, 'little'],
  ['arm', 40, 4, 'little'],
  ['arm64', 183, 8, 'little'],
  ['ppc', 20, 4, 'big'],
  ['ppc64', 21, 8, 'big'],
  ['ppc64le', 21, 8, 'little'],
  ['s390', 22, 4, 'big'],
  ['s390x', 22, 8, 'big'],
  ['mips', 8, 4, 'big'],
  ['mipsel', 8, 4, 'little'],
  ['mips64', 8, 8, 'big'],
  ['mips64el', 8, 8, 'little'],
  ['riscv32', 243, 4, 'little'],
  ['riscv64', 243, 8, 'little'],
  ['loongarch64', 258, 8, 'little'],
  ['sparc', 2, 4, 'big'],
  ['sparc64', 43, 8, 'big'],
  ['m68k', 4, 4, 'big'],
  ['xtensa', 94, 4, 'little'],
];

const MACHINES: Machine[] = ROWS.map(([arch, code, word, order]) => ({
  arch,
  code,
  word,
  little: order === 'little',
}));

/** Undefined for `EM_NONE`. */
export function archOf(code: number, { word, little }: FieldLayout): string | undefined {
  const family = MACHINES.filter((machine) => machine.code === code);
  const exact = family.find((machine) => machine.word === word && machine.little === little);
  return (exact ?? family[0])?.arch ?? (code === 0 ? undefined : `ELF machine ${code}`);
}

export function machineOf(arch: string | undefined): Machine | undefined {
  return MACHINES.find((machine) => machine.arch === arch);
}

/** The sizes of Linux's `NT_PRSTATUS` by `e_machine`: those with 32-bit fields, and with 64-bit ones. */
const THREAD_RECORD_SIZES: Record<number, [narrow: number[], wide: number[]]> = {
  2: [[228], []],
  3: [[144], []],
  8: [[256, 440], [480]],
  20: [[268], []],
  21: [[], [504]],
  22: [[224], [336]],
  40: [[148], []],
  43: [[], [408]],
  62: [[296], [336]],
  183: [[], [392]],
  243: [[204], [376]],
  258: [[], [480]],
};
const EM_68K = 4;
const EM_XTENSA = 94;

/** Where a thread's id lies in an `NT_PRSTATUS` of `size` bytes. Undefined for a layout we do not know. */
export function threadIdOffset(arch: string | undefined, size: number): number | undefined {
  const code = machineOf(arch)?.code ?? 0;
  // Its fields are aligned to two bytes.
  if (code === EM_68K) return size === 154 ? 22 : undefined;
  // Each chip has its own count of registers, which come after the id.
  if (code === EM_XTENSA) return size > 72 ? 24 : undefined;
  const [narrow = [], wide = []] = THREAD_RECORD_SIZES[code] ?? [];
  return narrow.includes(size) ? 24 : wide.includes(size) ? 32 : undefined;
}
