/** The macros that a target's compiler defines, and those of its standard headers. */

import { linesOf } from './lines.ts';
import { macroOf, Macros } from './macros.ts';
import { largestAlignment, longSize, type Target } from './targets.ts';

/** `NAME BODY`, as after `#define`. */
type Definition = string;

const words = (text: string): string[] => text.trim().split(/\s+/);
const each = (names: string, body: string | number = 1): Definition[] =>
  words(names).map((name) => `${name} ${body}`);
const when = (condition: boolean, ...lists: Definition[][]): Definition[] =>
  condition ? lists.flat() : [];

/** The macros that identify other compilers, systems, processors and languages. */
const IDENTITIES = new RegExp(
  `^(?:${words(`
    __cplusplus __OBJC__ __ASSEMBL(?:ER|Y)__ RC_INVOKED _?_midl MIDL_PASS __WIDL__ __CHECKER__ __CUDACC__
    SWIG __DOXYGEN__ DOXYGEN __STRICT_ANSI__ __clang\\w* __llvm__ __GNU[CG]_\\w* _MSC_\\w+ __INTEL_COMPILER
    __BORLANDC__ __WATCOMC__ __TINYC__ __CC_ARM __ARMCC_VERSION __ICCARM__ __IAR_SYSTEMS_ICC__ __TI_\\w+
    __TASKING__ __CSMC__ _{0,2}WIN(?:32|64|NT)(?:__)? _WIN32_WCE _MAC __MINGW(?:32|64)__ __CYGWIN(?:32)?__
    __(?:gnu_)?linux(?:__)? __unix(?:__)? __ELF__ __APPLE__ __MACH__ __ANDROID__ __(?:Free|Net|Open)BSD__
    __sun _AIX __QNX__ __rtems__ __EMSCRIPTEN__ __GLIBC__ __NEWLIB__ _{1,2}I?LP(?:32|64)(?:__)? _M_[A-Z\\d_]+ _(?:X86|AMD64|IA64|ARM|ARM64)_
    __(?:x86_64|amd64|i386|arm|arm64|aarch64|ia64|alpha|hppa|m68k|mips(?:64)?|powerpc(?:64)?|ppc(?:64)?|PPC(?:64)?|s390x?|sh|sparc|riscv|AVR|MSP430|XTENSA|xtensa|loongarch|wasm)(?:__)?
    __(?:ARM|AARCH64|MIPS)E[BL]__ __ARM_EABI__ __(?:BIG|LITTLE)_ENDIAN_(?:_|BITFIELD) __CHAR_UNSIGNED__ _CHAR_UNSIGNED
    __SIZEOF_INT128__
  `).join('|')})$`,
);

/** Whether a name that is not among the target's macros is surely not defined. */
export function isForeign(name: string, { cpu }: Target): boolean {
  return IDENTITIES.test(name) || (cpu !== 'arm' && /^__(?:ARM_|thumb)/.test(name));
}

function identity({ cpu, system, compiler, pointer }: Target, bigEndian: boolean): Definition[] {
  const [gcc, x86, wide] = [compiler === 'gcc', cpu === 'x86', pointer === 8];
  const ending = bigEndian ? 'EB__' : 'EL__';
  return [
    '__STDC_VERSION__ 201710L',
    '__STDC_HOSTED__ 1',
    ...when(gcc, ['__STDC__ 1', '__GNUC__ 12', '__GNUC_MINOR__ 2', '__GNUC_PATCHLEVEL__ 0']),
    ...when(gcc && wide, ['__SIZEOF_INT128__ 16']),
    ...when(gcc && x86, each(wide ? '__x86_64__ __x86_64 __amd64__ __amd64' : '__i386__ __i386')),
    ...when(
      !x86,
      each(wide ? `__aarch64__ __AARCH64${ending}` : `__arm__ __ARM_EABI__ __ARM${ending}`),
    ),
    ...when(!x86, [
      '__CHAR_UNSIGNED__ 1',
      `__ARM_SIZEOF_MINIMAL_ENUM ${system === 'linux' ? 4 : 1}`,
    ]),
    ...when(system !== 'windows', each('__ELF__')),
    ...when(system === 'bare-metal', ['__NEWLIB__ 3']),
    ...when(
      system === 'linux',
      each('__linux__ __linux __gnu_linux__ __unix__ __unix'),
      each(wide ? '__LP64__ _LP64' : x86 ? '__ILP32__ _ILP32' : '__ELF__'),
      each('__USE_MISC __USE_POSIX __USE_XOPEN2K __USE_XOPEN2K8 __USE_ISOC99 __USE_ISOC11'),
      ['__GLIBC__ 2', `__WORDSIZE ${pointer * 8}`, `__BITS_PER_LONG ${pointer * 8}`],
      ['__GNUC_PREREQ(major, minor) ((major) * 100 + (minor) <= 1202)'],
    ),
    ...when(
      system === 'windows',
      each('_WIN32 WIN32 WINAPI_FAMILY_PARTITION(partitions)'),
      wide ? ['_WIN64 1', '_AMD64_', ...each('_M_X64 _M_AMD64', 100)] : ['_X86_ 1', '_M_IX86 600'],
      when(gcc, each('__MINGW32__ __WIN32__ __WIN32 __WINNT__ __WINNT WINNT')),
      when(gcc && wide, each('__MINGW64__ __WIN64__ __WIN64 WIN64')),
      when(!gcc, ['_MSC_VER 1930', '_MSC_FULL_VER 193030705', '_MSC_EXTENSIONS 1']),
    ),
  ];
}

function byteOrder(bigEndian: boolean): Definition[] {
  const own = bigEndian ? 'BIG' : 'LITTLE';
  return [
    '__ORDER_LITTLE_ENDIAN__ 1234',
    '__ORDER_BIG_ENDIAN__ 4321',
    '__ORDER_PDP_ENDIAN__ 3412',
    ...each('__BYTE_ORDER__ __BYTE_ORDER _BYTE_ORDER BYTE_ORDER', `__ORDER_${own}_ENDIAN__`),
    ...each('__FLOAT_WORD_ORDER__ __FLOAT_WORD_ORDER', `__ORDER_${own}_ENDIAN__`),
    ...orderNames(own),
    `__${own}_ENDIAN_BITFIELD 1`,
    ...when(bigEndian, each('__BIG_ENDIAN__')),
  ];
}

const orderNames = (order: string): Definition[] =>
  each(`__${order}_ENDIAN _${order}_ENDIAN ${order}_ENDIAN`, `__ORDER_${order}_ENDIAN__`);

/** `__SIZEOF_*__`, and the limits of `limits.h` and `stdint.h`. */
function limits(target: Target): Definition[] {
  const { pointer, cpu, system } = target;
  const [long, wchar] = [longSize(target), system === 'windows' ? 2 : 4];
  const sizes = {
    SHORT: 2,
    INT: 4,
    LONG: long,
    LONG_LONG: 8,
    POINTER: pointer,
    SIZE_T: pointer,
    PTRDIFF_T: pointer,
    FLOAT: 4,
    DOUBLE: 8,
    LONG_DOUBLE: target.longDouble[0],
    WCHAR_T: wchar,
    WINT_T: wchar,
  };
  const ranges = {
    SCHAR: 1,
    SHRT: 2,
    INT: 4,
    LONG: long,
    LLONG: 8,
    LONG_LONG: 8,
    INT8: 1,
    INT16: 2,
    INT32: 4,
    INT64: 8,
    INTMAX: 8,
    INTPTR: pointer,
    PTRDIFF: pointer,
  };
  const signedMost = (size: number): string =>
    `${2n ** BigInt(size * 8 - 1) - 1n}${size === 8 ? 'LL' : ''}`;
  const most = (size: number): string =>
    `${2n ** BigInt(size * 8) - 1n}${size === 8 ? 'ULL' : size === 4 ? 'U' : ''}`;
  const maximum = (name: string, value: string): Definition[] =>
    each(`${name}_MAX __${name}_MAX__`, value);
  return [
    ...Object.entries(sizes).map(([name, size]) => `__SIZEOF_${name}__ ${size}`),
    ...Object.entries(ranges).flatMap(([name, size]) => [
      ...maximum(name, signedMost(size)),
      ...maximum(name === 'SCHAR' ? 'UCHAR' : `U${name}`, most(size)),
      `${name}_MIN (-${signedMost(size)} - 1)`,
      `__${name}_WIDTH__ ${size * 8}`,
    ]),
    ...maximum('SIZE', most(pointer)),
    ...maximum('WCHAR', cpu === 'x86' && wchar === 4 ? signedMost(4) : most(wchar)),
    ...(cpu === 'x86' ? ['CHAR_MIN (-128)', 'CHAR_MAX 127'] : ['CHAR_MIN 0', 'CHAR_MAX 255']),
    ...each('CHAR_BIT __CHAR_BIT__', 8),
    ...each('INT8_C(n) UINT8_C(n) INT16_C(n) UINT16_C(n) INT32_C(n)', 'n'),
    'UINT32_C(n) n##U',
    'INT64_C(n) n##LL',
    'UINT64_C(n) n##ULL',
    `__BIGGEST_ALIGNMENT__ ${largestAlignment(target)}`,
  ];
}

/** The macros of CMSIS, the Linux kernel, glibc, newlib and the Windows SDK. */
function library({ system, compiler }: Target): Definition[] {
  return [
    ...each('__IO __IOM __O __OM', 'volatile'),
    ...each('__I __IM', 'volatile const'),
    ...each('__PACKED', '__attribute__((packed))'),
    '__PACKED_STRUCT struct __PACKED',
    '__PACKED_UNION union __PACKED',
    ...each(
      '__ALIGNED(n) __aligned(n) DECLSPEC_ALIGN(n) _CRT_ALIGN(n)',
      '__attribute__((aligned(n)))',
    ),
    ...each(
      '__user __kernel __iomem __rcu __percpu __force __bitwise __counted_by(n) __nonstring',
      '',
    ),
    ...each(
      '__BEGIN_DECLS __END_DECLS _BEGIN_STD_C _END_STD_C __THROW __THROWNL __wur __nonnull(n)',
      '',
    ),
    ...['u64', 'be64', 'le64'].map(
      (name) => `__aligned_${name} __${name} __attribute__((aligned(8)))`,
    ),
    '__DECLARE_FLEX_ARRAY(type, name) type name[]',
    '__struct_group(tag, name, attributes, ...) union { struct { __VA_ARGS__ } attributes; struct tag { __VA_ARGS__ } attributes name; }',
    '__flexarr []',
    'BIT(n) (1UL << (n))',
    '_BITUL(n) (1UL << (n))',
    '_BITULL(n) (1ULL << (n))',
    ...each('WINAPI WINAPIV APIENTRY CALLBACK NTAPI STDMETHODCALLTYPE', '__stdcall'),
    ...each('__C89_NAMELESS __MINGW_EXTENSION _ANONYMOUS_UNION _ANONYMOUS_STRUCT UNALIGNED', ''),
    ...each(
      '_In_ _Out_ _Inout_ _In_opt_ _Out_opt_ _Field_size_(n) _Field_size_bytes_(n) _Field_z_',
      '',
    ),
    ...['', 1, 2, 3, 4, 5].flatMap((n) =>
      each(
        `DUMMYUNIONNAME${n} DUMMYSTRUCTNAME${n} __C89_NAMELESSUNIONNAME${n} __C89_NAMELESSSTRUCTNAME${n}`,
        '',
      ),
    ),
    'MAX_PATH 260',
    'ANYSIZE_ARRAY 1',
    'ETH_ALEN 6',
    ...when(system === 'linux', ['PATH_MAX 4096', 'NAME_MAX 255', 'IFNAMSIZ 16']),
    ...when(system === 'linux', [
      '__SOCKADDR_COMMON(prefix) sa_family_t prefix##family',
      '__SOCKADDR_COMMON_SIZE 2',
    ]),
    ...when(
      system === 'windows',
      ['CONST const', 'VOID void', '__LONG32 long'],
      each('FAR NEAR', ''),
    ),
    ...when(compiler === 'msvc', ['_CRT_PACKING 8']),
  ];
}

export function predefinedMacros(target: Target, bigEndian: boolean): Macros {
  const macros = new Macros();
  function define(definitions: Definition[], optional: boolean): void {
    for (const [name, ...rest] of linesOf(definitions.join('\n'), false)) {
      macros.set(name!.text, { ...macroOf(rest), optional });
    }
  }
  define([...identity(target, bigEndian), ...byteOrder(bigEndian), ...limits(target)], false);
  // A C library defines the names of both byte orders, and the kernel only that of its own.
  define([
    ...orderNames(bigEndian ? 'LITTLE' : 'BIG'),
    ...orderNames('PDP'),
    ...library(target),
  ], true);
  return macros;
}
