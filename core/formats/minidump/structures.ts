// The offsets of the fields that memspan uses, under their names in Microsoft's minidumpapiset.h.
// An RVA is an offset from the start of the file.

export const MINIDUMP_HEADER = {
  Signature: 0,
  Version: 4,
  NumberOfStreams: 8,
  StreamDirectoryRva: 12,
  Flags: 24,
  sizeof: 32,
};
export const MINIDUMP_DIRECTORY = { StreamType: 0, Location: 4, sizeof: 12 };
export const MINIDUMP_LOCATION_DESCRIPTOR = { DataSize: 0, Rva: 4 };
export const MINIDUMP_STRING = { Length: 0, Buffer: 4 };

export const MINIDUMP_MEMORY_DESCRIPTOR = { StartOfMemoryRange: 0, Memory: 8, sizeof: 16 };
export const MINIDUMP_MEMORY64_LIST = { NumberOfMemoryRanges: 0, BaseRva: 8, MemoryRanges: 16 };
export const MINIDUMP_MEMORY_DESCRIPTOR64 = { StartOfMemoryRange: 0, DataSize: 8, sizeof: 16 };
export const MINIDUMP_MEMORY_INFO_LIST = {
  SizeOfHeader: 0,
  SizeOfEntry: 4,
  NumberOfEntries: 8,
  sizeof: 16,
};
export const MINIDUMP_MEMORY_INFO = {
  BaseAddress: 0,
  RegionSize: 24,
  State: 32,
  Protect: 36,
  sizeof: 48,
};

export const MINIDUMP_THREAD = { ThreadId: 0, Stack: 24, sizeof: 48 };
/** It starts as a `MINIDUMP_THREAD`. */
export const MINIDUMP_THREAD_EX = { sizeof: 64 };
export const MINIDUMP_MODULE = { BaseOfImage: 0, SizeOfImage: 8, ModuleNameRva: 20, sizeof: 108 };
export const MINIDUMP_SYSTEM_INFO = { ProcessorArchitecture: 0, PlatformId: 20 };

export const MINIDUMP_EXCEPTION_STREAM = { ExceptionRecord: 8, ThreadContext: 160, sizeof: 168 };
export const MINIDUMP_EXCEPTION = {
  ExceptionCode: 0,
  ExceptionFlags: 4,
  ExceptionAddress: 16,
  NumberParameters: 24,
  ExceptionInformation: 32,
};
