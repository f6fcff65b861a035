import { mkdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { childrenOf } from '../../../core/structs/values.ts';
import { run } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';

const MINGW = 'x86_64-w64-mingw32-gcc';
const ARM = 'arm-none-eabi-gcc';

/** Nothing is run, so a cross compiler serves as well as the native one. */
export const COMPILERS = {
  unix64: ['gcc', '-m64'],
  unix32: ['gcc', '-m32', '-idirafter', '/usr/include/x86_64-linux-gnu'],
  arm32: [ARM],
  linuxArm32: [ARM, '-mabi=aapcs-linux'],
  mingw64: [MINGW, '-m64'],
  mingw32: [MINGW, '-m32'],
  windows64: [MINGW, '-m64', '-mlong-double-64'],
  windows32: [MINGW, '-m32', '-mlong-double-64'],
};

export function compile(target, source, ...flags) {
  const [compiler, ...own] = COMPILERS[target];
  // glibc's x86 headers serve both widths, but for this list of functions that 32 bits lack.
  const folder = tempFolder();
  mkdirSync(folder.path('gnu'));
  folder.write('gnu/stubs-32.h', '');
  const all = [...own, '-idirafter', folder.path(''), '-w', ...flags, '-xc', '-'];
  return run(compiler, all, { input: source, env: { LC_ALL: 'C' } });
}

/** The claims, each a constant expression, that the compiler denies or cannot read. */
export function deniedClaims(target, source, claims) {
  const asserts = claims.map((claim) => `_Static_assert(${claim}, "");`);
  const text = `${source}\n#line 1 "claims"\n${asserts.join('\n')}\n`;
  const { status, stderr } = compile(target, text, '-fsyntax-only', '-ftrack-macro-expansion=0');
  const lines = [...stderr.matchAll(/^claims:(\d+):\d+: error/gm)].map(([, line]) => line - 1);
  expect(status === 0 || lines.length > 0, stderr).toBe(true);
  return [...new Set(lines)].map((line) => claims[line]);
}

/** The names of the records whose size, alignment, offsets or bits the compiler has otherwise. */
export function disagreements(target, declarations, records) {
  const fields = records.flatMap((type) =>
    childrenOf({ name: '', type, offset: 0 }, 0).map((field) => ({ type, field })),
  );
  const undefines = fields.map(({ field }) => `#undef ${field.name}`);
  const source = [declarations, ...new Set(undefines)].join('\n');
  const claims = new Map();
  for (const { name, size, align } of records) {
    claims.set(`sizeof(${name}) == ${size} && _Alignof(${name}) == ${align}`, name);
  }
  for (const { type, field } of fields.filter((each) => !each.field.bits)) {
    const { size } = field.type;
    const sized = size > 0 ? ` && sizeof(((${type.name} *)0)->${field.name}) == ${size}` : '';
    claims.set(
      `__builtin_offsetof(${type.name}, ${field.name}) == ${field.offset}${sized}`,
      type.name,
    );
  }
  const wrong = new Set(
    deniedClaims(target, source, [...claims.keys()]).map((claim) => claims.get(claim)),
  );
  const bitFields = fields.filter(({ type, field }) => field.bits && !wrong.has(type.name));
  return [...new Set([...wrong, ...misplacedBits(target, source, bitFields)])];
}

/** `offsetof` takes no bit-field: each is set to all ones in an object of its own, and read back. */
function misplacedBits(target, source, bitFields) {
  if (bitFields.length === 0) return [];
  const slotOf = ({ size }) => Math.ceil(size / 64) * 64;
  const slots = bitFields.map(
    ({ type }, n) => `union { ${type.name} r; char _[${slotOf(type)}]; } s${n};`,
  );
  const ones = bitFields.map(({ field }) => `{ .r.${field.name} = -1 }`);
  const folder = tempFolder();
  const [object, data] = [folder.path('bits.o'), folder.path('bits.bin')];
  const all = `struct { ${slots.join('\n')} } all __attribute__((section(".bits"))) = { ${ones} };`;
  const { status, stderr } = compile(target, `${source}\n${all}`, '-c', '-o', object);
  expect(status, stderr).toBe(0);
  const objcopy = COMPILERS[target][0].replace(/gcc$/, 'objcopy');
  expect(run(objcopy, ['-O', 'binary', '-j', '.bits', object, data]).stderr).toBe('');
  const bytes = readFileSync(data);
  let end = 0;
  return bitFields
    .filter(({ type, field: { offset, bits } }) => {
      const slot = bytes.subarray(end, (end += slotOf(type)));
      const expected = (2n ** BigInt(bits.width) - 1n) << BigInt(offset * 8 + bits.skip);
      return BigInt(`0x${slot.reverse().toString('hex')}`) !== expected;
    })
    .map(({ type }) => type.name);
}
