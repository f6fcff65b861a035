/** Test dumps, written field by field from the specifications. Nothing here comes from the readers. */

type Integer = number | bigint;

export function packer(little = true) {
  const int = (size: number) => (value: Integer) => {
    const bytes = Buffer.from(
      BigInt.asUintN(size * 8, BigInt(value))
        .toString(16)
        .padStart(size * 2, '0'),
      'hex',
    );
    return little ? bytes.reverse() : bytes;
  };
  return { u16: int(2), u32: int(4), u64: int(8) };
}

export const join = (...parts: (Uint8Array | Uint8Array[])[]) => Buffer.concat(parts.flat());
export const hex = (digits: string) => Buffer.from(digits, 'hex');
const padded = (bytes: Uint8Array) => join(bytes, Buffer.alloc(-bytes.length & 3));

export interface TestSegment {
  address: Integer;
  bytes: Uint8Array;
  size?: Integer;
  fileSize?: Integer;
  flags?: number;
  physical?: Integer;
  offset?: Integer;
}

/** `sizeof(struct elf_prstatus)` by machine, where it is not that of x86-64. */
const THREAD_SIZES: Record<number, number> = { 3: 144, 20: 268, 183: 392 };

export function elfBuilder({ bits = 64, little = true, machine = 62 } = {}) {
  const { u16, u32, u64 } = packer(little);
  const word = bits === 64 ? u64 : u32;
  const [headerSize, entrySize] = bits === 64 ? [64, 56] : [52, 32];
  const note = (name: string, type: number, data: Uint8Array) =>
    join(
      u32(name.length + 1),
      u32(data.length),
      u32(type),
      padded(Buffer.from(`${name}\0`)),
      padded(data),
    );
  const entry = (type: number, flags: number, ...fields: Integer[]) =>
    bits === 64
      ? join(u32(type), u32(flags), fields.map(word), word(1))
      : join(u32(type), fields.map(word), u32(flags), word(1));

  return {
    note,
    word,
    thread: (id: number, size = THREAD_SIZES[machine] ?? 336, at = bits === 64 ? 32 : 24) =>
      note('CORE', 1, join(Buffer.alloc(at), u32(id), Buffer.alloc(size - at - 4))),
    signal: (signal: number, code: number, address: Integer) =>
      note(
        'CORE',
        0x53494749,
        join(u32(signal), u32(0), u32(code), Buffer.alloc(bits === 64 ? 4 : 0), word(address)),
      ),
    files: (mappings: [start: number, end: number, page: number, path: string][]) =>
      note(
        'CORE',
        0x46494c45,
        join(
          [mappings.length, 4096].map(word),
          mappings.flatMap(([start, end, page]) => [start, end, page].map(word)),
          mappings.map(([, , , path]) => Buffer.from(`${path}\0`)),
        ),
      ),
    core(segments: TestSegment[], notes: Uint8Array[] = []) {
      const notesAt = headerSize + entrySize * (segments.length + 1);
      let offset = notesAt + join(notes).length;
      const loads = segments.map(
        ({
          address,
          bytes,
          fileSize = bytes.length,
          size = fileSize,
          flags = 6,
          physical = 0,
          ...rest
        }) =>
          entry(
            1,
            flags,
            rest.offset ?? (offset += bytes.length) - bytes.length,
            address,
            physical,
            fileSize,
            size,
          ),
      );
      return join(
        Buffer.from([
          0x7f,
          ...Buffer.from('ELF'),
          bits / 32,
          little ? 1 : 2,
          1,
          ...Buffer.alloc(9),
        ]),
        [u16(4), u16(machine), u32(1), word(0), word(headerSize), word(0), u32(0)],
        [headerSize, entrySize, segments.length + 1, 0, 0, 0].map(u16),
        entry(4, 0, notesAt, 0, 0, join(notes).length, 0),
        loads,
        notes,
        segments.map((segment) => segment.bytes),
      );
    },
  };
}

/** Each method adds a stream. The directory comes first, and the rest in the order of the calls. */
export function minidumpBuilder(little = true) {
  const { u16, u32, u64 } = packer(little);
  const directory: Buffer[] = [];
  const body: Uint8Array[] = [];
  const next = () => 32 + 8 * 12 + join(body).length;
  const place = (bytes: Uint8Array) => [next(), body.push(bytes)][0]!;
  const located = (bytes: Uint8Array) => join(u32(bytes.length), u32(place(bytes)));

  const builder = {
    stream(type: number, ...parts: (Uint8Array | Uint8Array[])[]) {
      directory.push(join(u32(type), located(join(...parts))));
      return builder;
    },
    system: (arch: number, platform: number) =>
      builder.stream(7, u16(arch), Buffer.alloc(18), u32(platform), Buffer.alloc(32)),
    memory(ranges: [Integer, Uint8Array][], padding = 0) {
      const descriptors = ranges.map(([address, bytes]) => join(u64(address), located(bytes)));
      return builder.stream(5, u32(ranges.length), Buffer.alloc(padding), descriptors);
    },
    memory64(ranges: [Integer, Uint8Array][]) {
      const descriptors = ranges.flatMap(([address, bytes]) => [u64(address), u64(bytes.length)]);
      builder.stream(9, u64(ranges.length), u64(next() + 16 + ranges.length * 16), descriptors);
      body.push(...ranges.map(([, bytes]) => bytes));
      return builder;
    },
    /** A stack given as a size has no bytes of its own. */
    threads(threads: [id: number, address: Integer, stack: Uint8Array | number][]) {
      const entries = threads.map(([id, address, stack]) =>
        join(
          u32(id),
          Buffer.alloc(20),
          u64(address),
          typeof stack === 'number' ? [u32(stack), u32(0)] : located(stack),
          u64(0),
        ),
      );
      return builder.stream(3, u32(threads.length), entries);
    },
    modules(modules: [base: Integer, size: number, path: string][]) {
      const entries = modules.map(([base, size, path]) => {
        const name = Buffer.from(path, 'utf16le');
        const at = place(join(u32(name.length), little ? name : name.swap16(), u16(0)));
        return join(u64(base), u32(size), u32(0), u32(0), u32(at), Buffer.alloc(84));
      });
      return builder.stream(4, u32(modules.length), entries);
    },
    exception: (code: number, flags: number, address: Integer, parameters: Integer[] = []) =>
      builder.stream(
        6,
        u64(0),
        u32(code),
        u32(flags),
        u64(0),
        u64(address),
        u32(parameters.length),
        u32(0),
        parameters.map(u64),
        Buffer.alloc(128 - parameters.length * 8),
      ),
    memoryInfo: (rows: [base: Integer, size: Integer, state: number, protection: number][]) =>
      builder.stream(
        16,
        u32(16),
        u32(48),
        u64(rows.length),
        rows.map(([base, size, state, protection]) =>
          join(u64(base), Buffer.alloc(16), u64(size), u32(state), u32(protection), u64(0)),
        ),
      ),
    build: () =>
      join(
        [0x504d444d, 0x1234a793, 8, 32, 0, 0, 0, 0].map(u32),
        directory,
        Buffer.alloc((8 - directory.length) * 12),
        body,
      ),
  };
  return builder;
}

export function lime(ranges: [Integer, Uint8Array][], little = true) {
  const { u32, u64 } = packer(little);
  return join(
    ranges.map(([address, bytes]) =>
      join(
        u32(0x4c694d45),
        u32(1),
        u64(address),
        u64(BigInt(address) + BigInt(bytes.length - 1)),
        u64(0),
        bytes,
      ),
    ),
  );
}

const sumOf = (bytes: Buffer) => bytes.reduce((sum, byte) => sum + byte, 0);

export function intelRecord(type: number, offset: number, data = '') {
  const fields = Buffer.from([data.length / 2, offset >> 8, offset, type, ...hex(data)]);
  return `:${Buffer.from([...fields, -sumOf(fields)])
    .toString('hex')
    .toUpperCase()}\n`;
}

export function sRecord(type: number, addressAndData: string) {
  const fields = Buffer.from([addressAndData.length / 2 + 1, ...hex(addressAndData)]);
  return `S${type}${Buffer.from([...fields, ~sumOf(fields)])
    .toString('hex')
    .toUpperCase()}\n`;
}
