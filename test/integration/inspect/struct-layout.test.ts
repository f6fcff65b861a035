import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseStructs } from '../../../core/structs/parse.ts';
import { TARGETS } from '../../../core/structs/targets.ts';
import { COMPILERS, disagreements } from './compilers.ts';

const COUNT = 250;

const INTEGERS = { 'unsigned char': 8, 'unsigned short': 16, unsigned: 32, uint64_t: 64 };
const TYPES = [
  ...Object.keys(INTEGERS),
  ...'char,long,long long int,float,double,long double,void *,size_t,wchar_t,_Bool'.split(','),
  ...'int16_t,enum colour,enum wide,enum small,float _Complex,_Atomic long long,struct point,pair_t,struct { char c; double d; }'.split(
    ',',
  ),
];
const PRELUDE = `enum colour { RED, GREEN };
enum wide { LOW = -1, HIGH = 1 << 15 };
enum __attribute__((packed)) small { ALL = (unsigned char)~0 };
struct point { short x; char y; };
typedef union { long long whole; char parts[9]; } pair_t;
`;

const rarely = (...choices) =>
  fc.oneof({ arbitrary: fc.constant(''), weight: 3 }, fc.constantFrom(...choices));
const plain = fc
  .tuple(
    fc.constantFrom(...TYPES),
    rarely('[3]', '[2][2]', '[sizeof(short) + 1]'),
    rarely('', '', ' __attribute__((aligned(8)))', ' __attribute__((packed))'),
  )
  .map(
    ([type, shape, attribute]) =>
      (name) =>
        `${type} ${name}${shape}${attribute};`,
  );
const bitField = fc
  .tuple(fc.constantFrom(...Object.entries(INTEGERS)), fc.nat(64), fc.nat(7))
  .map(([[type, most], bits, kind]) => (name) => {
    if (kind === 0) return `${type} : 0;`;
    return `${type} ${kind === 1 ? '' : name} : ${(bits % most) + 1};`;
  });
const records = fc.record({
  keyword: fc.constantFrom('struct', 'struct', 'struct', 'union'),
  pack: rarely(1, 2, 4, 8),
  attribute: rarely('__attribute__((packed))', '__attribute__((aligned(32)))'),
  members: fc.array(fc.oneof(plain, bitField), { minLength: 1, maxLength: 9 }),
});

function declare({ keyword, pack, attribute, members }, index) {
  const body = members.map((member, number) => member(`m${number}`)).join(' ');
  const text = `typedef ${keyword} { ${body} } ${attribute} r${index};`;
  return pack ? `#pragma pack(push, ${pack})\n${text}\n#pragma pack(pop)` : text;
}

test.for(Object.keys(COMPILERS))(
  'random records are laid out as gcc lays them out for %s',
  (target) => {
    const text = PRELUDE + fc.sample(records, COUNT).map(declare).join('\n');
    const types = parseStructs(text, TARGETS[target]).filter(({ name }) => /^r\d/.test(name));
    expect(types).toHaveLength(COUNT);
    // Only Windows has compilers that disagree with each other.
    const sure = types.filter(({ warnings }) => warnings.size === 0);
    expect(sure.length).toBeGreaterThanOrEqual(
      TARGETS[target].system === 'windows' ? COUNT / 2 : COUNT,
    );
    const wrong = disagreements(target, `#include <stddef.h>\n#include <stdint.h>\n${text}`, sure);
    expect(
      wrong.map((name) => text.split('\n').find((line) => line.endsWith(` ${name};`))),
    ).toEqual([]);
  },
);
