/**
 * A WebAssembly function that tests 16 positions at a time for a few bytes of a pattern. It serves
 * wildcards and letters of either case, which `memmem` cannot, and is the same on every system.
 */

/** Declared here, since Node's types lack it. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => ScanMemory;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { prefilter: Prefilter } };
};

/** Shared, so that one thread can read into it while another scans. */
export interface ScanMemory {
  readonly buffer: SharedArrayBuffer;
}

/** A byte that must stand `offset` bytes into a match, in the bits of `mask`. */
export interface Anchor {
  readonly offset: number;
  readonly value: number;
  readonly mask: number;
}

/** The first position in memory from `at` on where all anchors hold; `end` or more if none does. */
export type Prefilter = (at: number, end: number) => number;

const PAGE = 65_536;
const LANES = 16;
/** How many positions one turn of the loop tests. */
const STRIDE = 4 * LANES;

/** At least `size` bytes, and room for the prefilter to look past them. */
export function scanMemory(size: number): ScanMemory {
  const pages = Math.ceil((size + STRIDE) / PAGE);
  return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
}

type Code = number | readonly Code[];

const flat = (code: Code): number[] => (typeof code === 'number' ? [code] : code.flatMap(flat));
/** LEB128 of a number that is not negative, in a form that reads the same signed and unsigned. */
const leb = (value: number): Code =>
  value < 0x40 ? value : [(value & 0x7f) | 0x80, leb(value >> 7)];
const list = (...items: Code[]): Code => [leb(items.length), items];
const sized = (...code: Code[]): Code => list(...flat(code));
const name = (text: string): Code => sized(...new TextEncoder().encode(text));

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const TYPE = { i32: 0x7f, function: 0x60, none: 0x40 };
const KIND = { function: 0, memory: 2 };
const SHARED_WITH_MAXIMUM = 3;

const END = 0x0b;
const RETURN = 0x0f;
const loop = (...body: Code[]): Code => [0x03, TYPE.none, body, END];
const when = (condition: Code, ...body: Code[]): Code => [condition, 0x04, TYPE.none, body, END];
const repeatIf = (condition: Code): Code => [condition, 0x0d, 0];
const get = (local: number): Code => [0x20, local];
const set = (local: number, value: Code): Code => [value, 0x21, local];
const constant = (value: number): Code => [0x41, leb(value)];
const below = (a: Code, b: Code): Code => [a, b, 0x49];
const trailingZeros = (value: Code): Code => [value, 0x68];
const add = (a: Code, b: Code): Code => [a, b, 0x6a];

const simd = (opcode: number): Code => [0xfd, opcode];
const loadLanes = (address: Code, offset: number): Code => [address, simd(0x00), 0, leb(offset)];
const everyLane = (byte: number): Code => [constant(byte), simd(0x0f)];
const equalLanes = (a: Code, b: Code): Code => [a, b, simd(0x23)];
const andLanes = (a: Code, b: Code): Code => [a, b, simd(0x4e)];
const orLanes = (a: Code, b: Code): Code => [a, b, simd(0x50)];
const laneBits = (lanes: Code): Code => [lanes, simd(0x64)];

/** Tests a stride for the first two anchors, and only where they hold, for all of them. */
function prefilterFunction(anchors: readonly Anchor[]): Code {
  const [at, end, hits] = [0, 1, 2];
  const steps = Array.from({ length: STRIDE / LANES }, (_, index) => index * LANES);
  const holding = (some: readonly Anchor[], step: number): Code =>
    some
      .map(({ offset, value, mask }) => {
        const bytes = loadLanes(get(at), step + offset);
        const masked = mask === 0xff ? bytes : andLanes(bytes, everyLane(mask));
        return equalLanes(masked, everyLane(value));
      })
      .reduce(andLanes);
  const promising = steps.map((step) => holding(anchors.slice(0, 2), step)).reduce(orLanes);
  const returnFirstHit = steps.map((step) => [
    set(hits, laneBits(holding(anchors, step))),
    when(get(hits), add(add(get(at), constant(step)), trailingZeros(get(hits))), RETURN),
  ]);
  return sized(
    list([1, TYPE.i32]),
    loop(
      when(laneBits(promising), returnFirstHit),
      set(at, add(get(at), constant(STRIDE))),
      repeatIf(below(get(at), get(end))),
    ),
    get(end),
    END,
  );
}

export function createPrefilter(memory: ScanMemory, anchors: readonly Anchor[]): Prefilter {
  const pages = leb(memory.buffer.byteLength / PAGE);
  const section = (id: number, entry: Code): Code => [id, sized(list(entry))];
  const code = flat([
    HEADER,
    section(SECTION.type, [TYPE.function, list(TYPE.i32, TYPE.i32), list(TYPE.i32)]),
    section(SECTION.import, [
      [name('scan'), name('memory')],
      [KIND.memory, SHARED_WITH_MAXIMUM, pages, pages],
    ]),
    section(SECTION.function, 0),
    section(SECTION.export, [name('prefilter'), KIND.function, 0]),
    section(SECTION.code, prefilterFunction(anchors)),
  ]);
  const module = new WebAssembly.Module(Uint8Array.from(code));
  return new WebAssembly.Instance(module, { scan: { memory } }).exports.prefilter;
}
