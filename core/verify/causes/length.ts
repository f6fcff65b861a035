import { formatCount, formatExactSize, formatSize, KiB } from '../../units.ts';
import { hexByte } from '../bytes.ts';
import type { Finding, Pair } from '../pair.ts';
import { matchLength } from '../reader.ts';

type Reason = readonly [evidence: string, fix: string];

const LOOP = 'Write in a loop, and advance by the count that each call returns.';
const FLUSH = 'Flush and close the file, and wait for that, before the program ends or it is read.';
const WIDE_SIZES = 'Keep sizes and offsets in 64 bits, and write in a loop.';

const KNOWN_LIMITS = new Map<number, Reason>([
  [4, ['That is the size of a 32-bit pointer.', 'Pass the length, not sizeof the pointer.']],
  [8, ['That is the size of a 64-bit pointer.', 'Pass the length, not sizeof the pointer.']],
  [4 * KiB, ['That is one page, and the size of a pipe buffer on Windows.', LOOP]],
  [16 * KiB, ['That is the size of a pipe buffer on macOS.', LOOP]],
  [64 * KiB, ['That is the size of a pipe buffer on Linux.', LOOP]],
  [0x7fff_f000, ['That is the most that one write call takes on Linux.', LOOP]],
  [2 ** 31 - 1, ['That is the largest signed 32-bit size.', WIDE_SIZES]],
  [2 ** 31, ['That is where a signed 32-bit size overflows.', WIDE_SIZES]],
  [2 ** 32 - 1, ['That is the largest 32-bit size, and the largest file on FAT32.', WIDE_SIZES]],
  [2 ** 32, ['That is where a 32-bit size overflows.', WIDE_SIZES]],
]);

const TERMINATORS = new Map<number | undefined, Reason>([
  [
    0x00,
    [
      'It stops at the first NUL byte, as a C string does.',
      'Pass the length along with the pointer: use fwrite or write, not strlen, fputs or %s.',
    ],
  ],
  [
    0x1a,
    [
      'It stops at the first Ctrl-Z (1a), which ends a file that Windows reads in text mode.',
      'Open the input in binary mode: "rb", O_BINARY or std::ios::binary.',
    ],
  ],
]);

export async function truncated(pair: Pair): Promise<Finding | undefined> {
  const { expected, actual, first } = pair;
  if (first !== actual.size) return undefined;
  const [evidence, fix] = await truncationReason(pair);
  const counts = `${formatCount(first)} of ${formatExactSize(expected.size)}`;
  const head =
    first === 0
      ? `The actual side is empty, where ${formatExactSize(expected.size)} should be.`
      : `Only the first ${counts} are there, and they match.`;
  const message = `${head} ${evidence}`.trim();
  return { kind: 'truncated', message, fix, differences: await pair.middle() };
}

async function truncationReason({ expected, first: size }: Pair): Promise<Reason> {
  if (expected.size % 2 ** 32 === size) {
    return ['That is the expected size cut to 32 bits.', WIDE_SIZES];
  }
  const next = (await expected.byteAt(size))!;
  const terminator = TERMINATORS.get(next);
  if (terminator && (await expected.find(Uint8Array.of(next), 0, size)) < 0) {
    return size > 0 ? terminator : [terminator[0], `${terminator[1]} ${FLUSH}`];
  }
  if (size === 0) return ['', FLUSH];
  const known = KNOWN_LIMITS.get(size);
  if (known) return known;
  if (size % (4 * KiB) === 0 && expected.size - size < 64 * KiB) {
    return ['It stops at a multiple of 4 KiB, as when the last buffer is never flushed.', FLUSH];
  }
  return ['', `${LOOP} ${FLUSH}`];
}

export async function padded(pair: Pair): Promise<Finding | undefined> {
  const { expected, first, growth } = pair;
  if (first !== expected.size) return undefined;
  const [evidence, fix] = await paddingReason(pair);
  const head = `All ${formatExactSize(first)} match, with ${formatCount(growth)} more after them.`;
  return { kind: 'padded', message: `${head} ${evidence}`, fix, differences: await pair.middle() };
}

async function paddingReason({ expected, actual, first, growth }: Pair): Promise<Reason> {
  const filler = (await actual.byteAt(first))!;
  if ((await actual.runOf(filler, first)) === growth) {
    const what = `The padding is all ${hexByte(filler)}`;
    const unit = [512, 4 * KiB, 64 * KiB].find((size) => growth < size && actual.size % size === 0);
    const trim = 'Trim the file to its true length at the end: ftruncate or SetEndOfFile.';
    if (unit) {
      const rounded = `it rounds the size up to a multiple of ${formatSize(unit)}`;
      return [`${what}, and ${rounded}, as sector-aligned writes do.`, trim];
    }
    if (growth === 1) {
      return [
        `It is ${hexByte(filler)}.`,
        'Write the exact length, with no terminator or newline.',
      ];
    }
    return [`${what}, as in a file that was extended ahead and never trimmed.`, trim];
  }
  if (growth === first && (await matchLength(expected, 0, actual, first)) === first) {
    return [
      'They are a second copy of the same bytes.',
      'Truncate the file on opening: do not append.',
    ];
  }
  return [
    'They are other data, as the end of an older, longer file or of a whole buffer would be.',
    'Truncate the file on opening (O_TRUNC, CREATE_ALWAYS), and write only the bytes in use.',
  ];
}
