import { formatNamed } from '../formats/table.ts';
import type { Meaning, Scalar } from './types.ts';

/** What a compiler decides about layout. */
export interface Target {
  readonly label: string;
  readonly cpu: 'x86' | 'arm';
  readonly system: 'linux' | 'windows' | 'bare-metal';
  readonly compiler: 'gcc' | 'msvc';
  readonly pointer: 4 | 8;
  /** The alignment of an 8-byte member. */
  readonly wide: 4 | 8;
  readonly longDouble: readonly [size: number, align: number];
}

const LINUX = { cpu: 'x86', system: 'linux', compiler: 'gcc', wide: 8 } as const;
const MINGW = { ...LINUX, system: 'windows' } as const;
const MSVC = { ...MINGW, compiler: 'msvc', longDouble: [8, 8] } as const;
const ARM = { ...LINUX, cpu: 'arm', pointer: 4, longDouble: [8, 8] } as const;

export const TARGETS = {
  unix64: { ...LINUX, label: 'Linux x86-64', pointer: 8, longDouble: [16, 16] },
  unix32: { ...LINUX, label: 'Linux x86', pointer: 4, wide: 4, longDouble: [12, 4] },
  linuxArm64: { ...ARM, label: 'Linux ARM64', pointer: 8, longDouble: [16, 16] },
  linuxArm32: { ...ARM, label: 'Linux ARM 32-bit' },
  windows64: { ...MSVC, label: 'Windows x64', pointer: 8 },
  windows32: { ...MSVC, label: 'Windows x86', pointer: 4 },
  mingw64: { ...MINGW, label: 'Windows x64, MinGW', pointer: 8, longDouble: [16, 16] },
  mingw32: { ...MINGW, label: 'Windows x86, MinGW', pointer: 4, longDouble: [12, 4] },
  arm32: { ...ARM, label: 'ARM 32-bit, bare metal', system: 'bare-metal' },
} as const satisfies Record<string, Target>;

export type TargetName = keyof typeof TARGETS;

/** The likeliest compiler behind a source. */
export function targetFor({ arch = '', format }: { arch?: string; format: string }): TargetName {
  const narrow = arch !== '' && !/64|s390x/.test(arch);
  const typicalOf = formatNamed(format)?.typicalOf;
  if (typicalOf === 'windows') return narrow ? 'windows32' : 'windows64';
  if (narrow) return /86/.test(arch) ? 'unix32' : 'linuxArm32';
  if (/arm64|aarch64/.test(arch)) return 'linuxArm64';
  return typicalOf === 'firmware' ? 'arm32' : 'unix64';
}

export function longSize({ system, pointer }: Target): number {
  return system === 'windows' ? 4 : pointer;
}

/** What `aligned` without a number means. */
export function largestAlignment({ cpu, pointer }: Target): number {
  return cpu === 'arm' && pointer === 4 ? 8 : 16;
}

export function scalar(target: Target, name: string, size: number, meaning: Meaning): Scalar {
  return { kind: 'scalar', name, size, align: size === 8 ? target.wide : size, meaning };
}

export const TYPE_WORDS =
  /^(?:signed|unsigned|char|short|int|long|float|double|__int(?:8|16|32|64|128))$/;

/** The type that words such as `unsigned long int` spell. */
export function basicType(target: Target, words: readonly string[]): Scalar {
  const name = words.join(' ');
  const longs = words.filter((word) => word === 'long').length;
  if (words.includes('float')) return scalar(target, name, 4, 'float');
  if (words.includes('double')) {
    const [size, align] = longs > 0 ? target.longDouble : [8, target.wide];
    return { ...scalar(target, name, size, size === 8 ? 'float' : 'opaque'), align };
  }
  let size = Number(/__int(\d+)/.exec(name)?.[1] ?? 32) / 8;
  if (words.includes('char')) size = 1;
  else if (words.includes('short')) size = 2;
  else if (longs > 0) size = longs > 1 ? 8 : longSize(target);
  if (name === 'char') return { ...scalar(target, name, 1, 'char'), signed: target.cpu === 'x86' };
  return scalar(target, name, size, words.includes('unsigned') ? 'unsigned' : 'signed');
}
