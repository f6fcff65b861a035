/** The types of the standard, Linux and Windows headers, which a text may use without defining. */

import { scalar, type Target } from './targets.ts';
import type { Meaning, Scalar } from './types.ts';

/** The macros of a text that choose among the types below. */
export const TYPE_SWITCHES = ['_FILE_OFFSET_BITS', '_TIME_BITS', '_USE_32BIT_TIME_T', 'UNICODE'];

/** Windows types whose names other programs give to types of other sizes. */
export const WINDOWS_ONLY = /^(?:BOOL|BOOLEAN|U?LONG|WCHAR|HANDLE)$/;

const COMMON = `
typedef uint8_t BYTE, UCHAR, u_char, byte, __u_char;
typedef uint16_t WORD, USHORT, ushort, u_short, ATOM, LANGID, sa_family_t, in_port_t, __sum16;
typedef uint32_t DWORD, UINT, ULONG, uint, u_int, DWORD32, ULONG32, COLORREF, LCID, ACCESS_MASK;
typedef uint32_t in_addr_t, socklen_t, __wsum;
typedef uint64_t QWORD, DWORD64, ULONG64, ULONGLONG, DWORDLONG, ULARGE_INTEGER, uintmax_t;
typedef int16_t SHORT;
typedef int32_t INT, LONG, LONG32, BOOL, WINBOOL, HRESULT, NTSTATUS;
typedef int64_t LONG64, LONGLONG, LARGE_INTEGER, intmax_t;
typedef unsigned long u_long, ulong;
typedef uintptr_t size_t, SIZE_T, ULONG_PTR, DWORD_PTR, UINT_PTR, WPARAM;
typedef intptr_t ssize_t, ptrdiff_t, SSIZE_T, LONG_PTR, INT_PTR, LPARAM, LRESULT;
typedef char CHAR;
typedef float FLOAT, f32, float32_t;
typedef double DOUBLE, f64, float64_t;
typedef void *HANDLE, *PVOID, *LPVOID, *LPCVOID, *LPSTR, *LPCSTR, *LPWSTR, *LPCWSTR, *PSTR, *PCSTR,
  *PWSTR, *PCWSTR, *LPTSTR, *LPCTSTR, *PBYTE, *LPBYTE, *PUCHAR, *PCHAR, *PDWORD, *LPDWORD, *PULONG, *BSTR,
  *PSID, *HWND, *HMODULE, *HINSTANCE, *HDC, *HBITMAP, *HICON, *HMENU, *HBRUSH, *HKEY;
typedef struct { DWORD Data1; WORD Data2, Data3; BYTE Data4[8]; } GUID, IID, CLSID;
typedef struct { DWORD dwLowDateTime, dwHighDateTime; } FILETIME;
typedef struct { int32_t left, top, right, bottom; } RECT, RECTL;
typedef struct { int32_t x, y; } POINT, POINTL;
typedef struct { int32_t cx, cy; } SIZEL;
typedef struct { void *Flink, *Blink; } LIST_ENTRY;
#ifdef UNICODE
typedef WCHAR TCHAR;
#else
typedef char TCHAR;
#endif
struct in_addr { in_addr_t s_addr; };
struct sockaddr { sa_family_t sa_family; char sa_data[14]; };
struct sockaddr_in { sa_family_t sin_family; in_port_t sin_port; struct in_addr sin_addr; uint8_t sin_zero[8]; };
`;

const SYSTEMS: Record<Target['system'], string> = {
  linux: `
typedef int pid_t, __pid_t, key_t, clockid_t, __kernel_pid_t;
typedef unsigned uid_t, gid_t, mode_t, __uid_t, __gid_t, __mode_t, __kernel_uid32_t, __kernel_gid32_t;
typedef uint16_t __kernel_sa_family_t;
typedef uint64_t dev_t, __dev_t, ino64_t;
typedef int64_t off64_t, loff_t, __off64_t, __kernel_loff_t, __kernel_time64_t;
typedef long clock_t, __off_t, __time_t, __kernel_long_t, __kernel_off_t, __kernel_old_time_t;
typedef unsigned long __kernel_ulong_t, __kernel_size_t;
typedef int8_t int_fast8_t; typedef intptr_t int_fast16_t, int_fast32_t;
typedef uint8_t uint_fast8_t; typedef uintptr_t uint_fast16_t, uint_fast32_t;
#if __SIZEOF_LONG__ == 8 || _FILE_OFFSET_BITS == 64
typedef int64_t off_t; typedef uint64_t ino_t;
#else
typedef long off_t; typedef unsigned long ino_t;
#endif
#if __SIZEOF_LONG__ == 8 || _TIME_BITS == 64
typedef int64_t time_t;
#else
typedef long time_t;
#endif
struct timeval { time_t tv_sec, tv_usec; };
struct timespec { time_t tv_sec; long tv_nsec; };
struct iovec { void *iov_base; size_t iov_len; };
struct in6_addr { uint8_t s6_addr[16]; } __attribute__((aligned(4)));
struct sockaddr_in6 { sa_family_t sin6_family; in_port_t sin6_port; uint32_t sin6_flowinfo; struct in6_addr sin6_addr; uint32_t sin6_scope_id; };
struct sockaddr_storage { sa_family_t ss_family; char data[126]; } __attribute__((aligned(sizeof(long))));
struct list_head { struct list_head *next, *prev; };`,
  windows: `
typedef long off_t, clock_t;
typedef int8_t int_fast8_t; typedef int int_fast32_t;
typedef uint8_t uint_fast8_t; typedef unsigned uint_fast32_t;
#if !defined _WIN64 && defined _USE_32BIT_TIME_T
typedef long time_t;
#else
typedef int64_t time_t;
#endif
#ifdef __MINGW32__
typedef intptr_t pid_t;
#endif
struct timeval { long tv_sec, tv_usec; };`,
  'bare-metal': `
typedef int pid_t, int_fast8_t, int_fast16_t, int_fast32_t;
typedef unsigned uint_fast8_t, uint_fast16_t, uint_fast32_t, mode_t;
typedef uint16_t uid_t, gid_t;
typedef long off_t;
typedef unsigned long clock_t;
typedef int64_t time_t;
struct timeval { time_t tv_sec; long tv_usec; };
struct timespec { time_t tv_sec; long tv_nsec; };`,
};

/** The standard types that can be declared in C, as a header's text. */
export function standardHeader({ system }: Target): string {
  return COMMON + SYSTEMS[system];
}

/** The standard types that cannot be declared in C, and sized integers such as `u32` or `__be16`. */
export function primitiveType(target: Target, name: string): Scalar | undefined {
  const sized =
    /^(?:__)?(?:(u_?)?int(?:_least|_fast(?=64))?|(u)|[is]|(be|le))(8|16|32|64|128)(?:_t)?$/i.exec(
      name,
    );
  if (sized) {
    const [, prefix, letter, order, bits] = sized;
    const type = scalar(
      target,
      name,
      Number(bits) / 8,
      (prefix ?? letter ?? order) ? 'unsigned' : 'signed',
    );
    return order ? { ...type, littleEndian: order.toLowerCase() === 'le' } : type;
  }
  const known: [names: string, size: number, meaning: Meaning][] = [
    ['bool _Bool BOOLEAN', 1, 'bool'],
    ['char8_t', 1, 'char'],
    ['WCHAR char16_t', 2, 'char'],
    ['char32_t', 4, 'char'],
    ['wchar_t', target.system === 'windows' ? 2 : 4, 'char'],
    ['uintptr_t', target.pointer, 'unsigned'],
    ['intptr_t', target.pointer, 'signed'],
    ['_Float16 __fp16', 2, 'float'],
  ];
  const found = known.find(([names]) => names.split(' ').includes(name));
  const signed = name === 'wchar_t' && target.system === 'linux' && target.cpu === 'x86';
  return found && { ...scalar(target, name, found[1], found[2]), signed };
}
