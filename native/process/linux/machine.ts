import type { AddressSpace } from './address-space.ts';

/** What differs between the processors that Linux programs run on here. All are little-endian. */
export interface Machine {
  /** `e_machine` of ELF. */
  readonly code: number;
  readonly bits: 32 | 64;
  readonly arch: string;
  /** The count of general registers, and the places of two among them. */
  readonly registers: number;
  readonly stackPointer: number;
  readonly programCounter: number;
  /** The note types of its other register sets. */
  readonly otherSets: readonly number[];
}

export const NT_PRSTATUS = 1;
export const NT_FPREGSET = 2;
export const NT_X86_XSTATE = 0x202;
const NT_ARM_VFP = 0x400;
const NT_ARM_TLS = 0x401;
const NT_ARM_PAC_MASK = 0x406;

const X86_SETS = [NT_FPREGSET, NT_X86_XSTATE];
const ARM64_SETS = [NT_FPREGSET, NT_ARM_TLS, NT_ARM_PAC_MASK];

/** By Node's name for each. */
// prettier-ignore
const MACHINES: Record<string, Machine> = {
  x64: { code: 62, bits: 64, arch: 'x86_64', registers: 27, stackPointer: 19, programCounter: 16, otherSets: X86_SETS },
  ia32: { code: 3, bits: 32, arch: 'x86', registers: 17, stackPointer: 15, programCounter: 12, otherSets: X86_SETS },
  arm64: { code: 183, bits: 64, arch: 'arm64', registers: 34, stackPointer: 31, programCounter: 32, otherSets: ARM64_SETS },
  arm: { code: 40, bits: 32, arch: 'arm', registers: 18, stackPointer: 13, programCounter: 15, otherSets: [NT_ARM_VFP] },
  riscv64: { code: 243, bits: 64, arch: 'riscv64', registers: 32, stackPointer: 2, programCounter: 0, otherSets: [NT_FPREGSET] },
};

/** From the header of the process's program; our own if that cannot be read. */
export async function machineOf(space: AddressSpace): Promise<Machine | undefined> {
  const header = await space.folder.readStart(space.entry('exe'), 20);
  if (header.length < 20) return MACHINES[process.arch];
  return Object.values(MACHINES).find(
    ({ code, bits }) => code === header.readUInt16LE(18) && bits === header[4]! * 32,
  );
}
