import { describe, expect, test } from 'vitest';
import { parseStructs } from '../../../core/structs/parse.ts';
import { describeProblem } from '../../../core/structs/problems.ts';
import { targetFor, TARGETS } from '../../../core/structs/targets.ts';
import { childrenOf, fieldSize, formatField } from '../../../core/structs/values.ts';

/** ` ¶ ` is the end of a line. */
const parse = (text, target = 'unix64', options = {}) =>
  parseStructs(text.replaceAll(' ¶ ', '\n'), TARGETS[target], options);
const warningsOf = (record) => [...record.warnings].map(describeProblem).join('\n');

function values(text, hex, target, bigEndian = false) {
  const bytes = Buffer.from(hex, 'hex');
  const type = parse(text, target, { bigEndian }).at(-1);
  return childrenOf({ name: '', type, offset: 0 }, 0).map((field) => {
    const own = bytes.subarray(field.offset, field.offset + fieldSize(field));
    return `${field.name} ${formatField(field, own, !bigEndian)}`;
  });
}

const choose = (condition) =>
  `struct s { ¶ #if ${condition} ¶ char a[2]; ¶ #else ¶ char a; ¶ #endif ¶ };`;
const BODY = '{ char a; int b; }';

describe('what can be known gives the right size and no warning', () => {
  test.each([
    [choose('__SIZEOF_POINTER__ == 8 && UINTPTR_MAX == 0xffffffffffffffff'), 2],
    [choose('UINTPTR_MAX > UINT32_MAX'), 1, 'unix32'],
    [choose('defined(__LITTLE_ENDIAN_BITFIELD) && !defined __BIG_ENDIAN_BITFIELD'), 2],
    [choose('_MSC_VER >= 1200'), 2, 'windows64'],
    [choose('_MSC_VER || defined __APPLE__ || defined __arm__'), 1],
    [choose('defined _WIN32 && UNKNOWN'), 1],
    [choose('UNKNOWN(3) || __GNUC__ >= 4'), 2],
    [choose('-1 < 0u'), 1],
    [choose('0 && 1 / 0'), 1],
    [`#undef X ¶ ${choose('X')}`, 1],
    [`#include "a.h" ¶ #ifndef S_H ¶ #define S_H ¶ struct s ${BODY}; ¶ #endif`, 8],
    [`#ifdef DEBUG ¶ void log(void); ¶ #endif ¶ struct s ${BODY};`, 8],
    ['#ifdef X ¶ typedef int t; ¶ #else ¶ typedef char t; ¶ #endif ¶ struct s { t *p; };', 8],
    ['struct s { enum { A, B } e; uint8_t a; uint16_t b; uint32_t c; };', 8, 'arm32'],
    ['struct s { enum { A, B } e; uint8_t a; uint16_t b; uint32_t c; };', 12, 'linuxArm32'],
    ['struct s { enum { A = ~0u, B = 1u << 31 } e; };', 4],
    ['struct s { __IO uint32_t a; __I uint16_t b; __OM uint8_t c; };', 8, 'arm32'],
    [`__PACKED_STRUCT s ${BODY};`, 5, 'arm32'],
    [`_Pragma("pack(1)") struct s ${BODY};`, 5],
    [`#define P(x) _Pragma(#x) ¶ P(pack(push, 2)) struct s ${BODY}; P(pack(pop))`, 6],
    [
      `#define P(d) __pragma(pack(push, 1)) d __pragma(pack(pop)) ¶ P(struct s ¶ ${BODY});`,
      5,
      'windows64',
    ],
    [
      `#pragma pack(push, a, 1) ¶ #pragma pack(push, 2) ¶ #pragma pack(pop, a) ¶ struct s ${BODY};`,
      8,
    ],
    [`__declspec(align(32)) struct s ${BODY};`, 32, 'windows64'],
    [`struct [[gnu::packed]] s ${BODY};`, 5],
    ['#define F(t, n, ...) t n##_x __VA_ARGS__; ¶ struct s { F(int, a) F(char, b, [4]) };', 8],
    [
      '#define UP(n, a) (((n) + (a) - 1) & ~((a) - 1)) ¶ struct s { char a[UP(UP(5, 4), 16)]; };',
      16,
    ],
    ['#define N /* a ¶ b */ 3 ¶ struct s { char a[N]; const static int b; };', 3],
    [String.raw`struct s { char a['\x03' + '\033' + '\a' + '\'' + '\\' + '\0']; };`, 168],
    [`__ALIGN_BEGIN int buffer[4] __ALIGN_END; struct s ${BODY};`, 8],
    [`struct s ${BODY} instance;`, 8],
    [`struct PACKED_HEADER ${BODY};`, 8],
    [`typedef struct _PACKET ${BODY} PACKET, *PPACKET;`, 8],
    [`API int f(UNKNOWN x) ATTR(1); namespace n { extern "C" { struct s ${BODY}; } }`, 8],
    [
      'using id = short; struct S { S() : a(1) {} ~S(); int f() const noexcept; bool operator==(S); id a; };',
      2,
    ],
  ])('%s', (text, size, target = 'unix64') => {
    const record = parse(text, target).at(-1);
    expect([record.size, warningsOf(record)]).toEqual([size, '']);
  });
});

describe('a name that cannot be known is named in a warning on the struct', () => {
  test.each([
    choose('X > 2'),
    choose('defined X'),
    choose('X(<a.h>)'),
    'struct s { int a; ¶ #ifdef X ¶ int b; ¶ #endif ¶ };',
    '#ifndef X ¶ #define X 4 ¶ #endif ¶ struct s { char a[X]; };',
    '#define N 1 ¶ #if X ¶ #undef N ¶ #define N 2 ¶ #endif ¶ struct s { char a[N]; };',
    '#ifdef X ¶ typedef int t; ¶ #else ¶ typedef char t; ¶ #endif ¶ typedef t u[2]; struct s { u a; };',
    'enum { A, ¶ #ifdef X ¶ B, ¶ #endif ¶ COUNT }; struct s { char a[COUNT]; };',
    `#ifdef X ¶ #define A __attribute__((packed)) ¶ #else ¶ #define A ¶ #endif ¶ struct s ${BODY} A;`,
    `#ifdef X ¶ #pragma pack(1) ¶ #endif ¶ int i; struct s ${BODY};`,
    `#ifdef X ¶ _Pragma("pack(1)") ¶ #endif ¶ int i; struct s ${BODY};`,
    `#ifdef X ¶ #define B _Pragma("pack(1)") ¶ #else ¶ #define B ¶ #endif ¶ B ¶ int i; struct s ${BODY};`,
    `struct s ${BODY} ¶ #ifdef X ¶ __attribute__((packed)) ¶ #endif ¶ ;`,
    `#pragma pack(push, X) ¶ struct s ${BODY};`,
    `X_PACK_BEGIN ¶ struct r ${BODY}; struct s ${BODY};`,
    `X_PACK_1 ¶ struct r ${BODY}; struct s ${BODY};`,
    `X_ALIGN_PUSH(1) ¶ struct r ${BODY}; struct s ${BODY};`,
    `#include "X_pack_on.h" ¶ struct s ${BODY};`,
    'struct s { int a; ¶ #include "X.h" ¶ };',
    `struct s ${BODY} X;`,
    `struct s ${BODY} X(8);`,
    `struct X s ${BODY};`,
    `struct X(8) s ${BODY};`,
    `X struct s ${BODY};`,
    `typedef struct ${BODY} X s;`,
    `typedef struct ${BODY} s X;`,
    `typedef struct X_PACKED ${BODY} s;`,
    `struct s ${BODY} __attribute__((X));`,
    'struct s { char a; int b X; };',
    'struct s { char a; int b[2] X(8); };',
    'struct s { char a; X(8) int b; };',
    'struct s { X ¶ uint8_t b; };',
    'struct s { char a; int X(b, 3); };',
    `struct s { struct ${BODY} X_PACKED; };`,
    'enum e { A } X; struct s { enum e a; };',
  ])('%s', (text) => {
    expect(warningsOf(parse(text).at(-1))).toMatch(/\bX/);
  });

  test('as is the other byte order, which a C library defines and the kernel does not', () => {
    expect(warningsOf(parse(choose('defined __BIG_ENDIAN'))[0])).toContain('__BIG_ENDIAN');
  });

  test('and PACKED is taken to pack, until it is defined', () => {
    const [guessed] = parse(`struct s ${BODY} PACKED;`);
    const [defined] = parse(`#define PACKED ¶ struct s ${BODY} PACKED;`);
    expect([guessed.size, guessed.warnings.size, defined.size, defined.warnings.size]).toEqual([
      5, 1, 8, 0,
    ]);
  });
});

test.each([
  `X_PACK(struct s ${BODY});`,
  `X_STRUCT s ${BODY};`,
  `X_STRUCT(s) ${BODY};`,
  `typedef X ${BODY} s;`,
  'struct s { X(u8 a); };',
  'struct s { int a; X };',
  'enum { X(ITEM) COUNT };',
])('a macro without which %s cannot be read is named in an error', (text) => {
  expect(() => parse(`struct r ${BODY}; ${text}`)).toThrow(/X\w* is not known/);
});

test.each([
  [`typedef PACKED struct ${BODY} s;`, 'arm32', 'no effect before "struct"'],
  [`__PACKED struct s ${BODY};`, 'arm32', 'no effect before "struct"'],
  [`struct __declspec(align(16)) s ${BODY};`, 'mingw64', 'MinGW ignores it'],
])('an attribute that compilers take differently gets a warning: %s', (text, target, warning) => {
  expect(warningsOf(parse(text, target).at(-1))).toContain(warning);
});

test('a built-in type does not stand in for a typedef that cannot be read', () => {
  const text = `typedef int u32 __attribute__((mode(DI))); struct s { u32 a; }; struct t ${BODY};`;
  expect(parse(text, 'unix64', { onOmitted() {} }).map(({ name }) => name)).toEqual(['struct t']);
});

test('what is left out is reported, and the rest of the text is read', () => {
  const omitted = [];
  const text = `struct a { HEAD; int x; }; ¶ #ifdef X ¶ struct b ${BODY}; ¶ #endif
    typedef typeof(x) off_t; struct c { off_t o; }; struct d ${BODY};`;
  const onOmitted = ({ line, missing }, isError) => omitted.push([line, missing?.name, isError]);
  expect(parse(text, 'unix64', { onOmitted }).map(({ name }) => name)).toEqual(['struct d']);
  expect(omitted).toContainEqual([1, 'HEAD', true]);
  expect(omitted).toContainEqual([2, 'X', false]);
});

test('bit-fields under a test of the byte order read the same in both', () => {
  const text = `struct ip { ¶ #if __BYTE_ORDER == __BIG_ENDIAN ¶ u8 version : 4, words : 4;
    #else ¶ u8 words : 4, version : 4; ¶ #endif ¶ u8 tos; __be16 length; __le16 own[1]; };`;
  for (const bigEndian of [false, true]) {
    expect(values(text, '450000540100', 'unix64', bigEndian).sort()).toEqual([
      'length 84',
      'own {1}',
      'tos 0',
      'version 4',
      'words 5',
    ]);
  }
});

test('plain char is signed on x86, and not on ARM', () => {
  const read = (source) => values('struct s { char c; };', 'c8', targetFor(source))[0];
  const sources = [
    { format: 'raw' },
    { format: 'minidump' },
    { format: 'ihex' },
    { format: 'elf-core', arch: 'arm64' },
  ];
  expect(sources.map(read)).toEqual(['c -56', 'c -56', 'c 200', 'c 200']);
});
