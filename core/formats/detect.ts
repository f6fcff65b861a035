import { advised, remedy, type Note } from '../remedy.ts';
import { KiB } from '../units.ts';
import { FORMAT_LABELS, type DumpFormat } from './names.ts';
import { COMMENT, headLines } from './text/encoding.ts';

/** How much of a file's start decides its format. */
export const DETECTION_SIZE = 4 * KiB;

/** Enough for every signature, up to the type of an ELF file. */
const SIGNATURE_SIZE = 18;

/** Matched against the first bytes in hex. */
const SIGNATURES: [DumpFormat, RegExp][] = [
  ['elf-core', /^7f454c460[12](?:01.{20}0400|02.{20}0004)/],
  ['minidump', /^(?:4d444d5093a7|504d444d....a793)/],
  ['lime', /^(?:454d694c01000000|4c694d4500000001)/],
];
const MAGIC_NUMBERS = ['7f454c46', '4d444d50', '504d444d', '454d694c', '4c694d45'];

const UNREAD_DUMPS: [string, RegExp][] = [
  ['a compressed AVML image', /^41564d4c02000000/],
  ['a Windows kernel dump', /^504147454455(?:4d50|3634)/],
  ['a compressed kdump', /^4b44554d50202020/],
  ['a Mach-O core', /^c[ef]faedfe.{16}04000000/],
];

/** Shapes only: a file whose first checksum is wrong is a damaged dump, not plain bytes. */
const FIRST_RECORDS: [DumpFormat, RegExp][] = [
  ['ihex', /^(?::[\da-f]{6}0[\da-f]{3,})+[^\S\n]*(?:$|[\n;#]|\/\/)/i],
  ['srec', /^(?:S[0-35-9][\da-f]{8,})+[^\S\n]*(?:$|[\n;#]|\/\/)/i],
  ['ti-txt', /^@[\da-f]{1,8}\n[\da-f]{2}(?:[^\S\n]+[\da-f]{2})*(?:$|\n)/i],
];

export interface Detection {
  format?: DumpFormat;
  /** For a file that stays raw although it resembles a dump: a sentence that says so. */
  hint?: Note;
}

/** Tells a dump by its first `DETECTION_SIZE` bytes, or all if it has fewer. */
export function detectFormat(head: Uint8Array): Detection {
  const signature = signatureOf(head);
  const [binary] = SIGNATURES.find(([, pattern]) => pattern.test(signature)) ?? [];
  if (binary) return { format: binary };
  const [unread] = UNREAD_DUMPS.find(([, pattern]) => pattern.test(signature)) ?? [];
  if (unread) return { hint: `This looks like ${unread}, which memspan reads only as raw bytes.` };

  const lines = significantLines(head);
  for (const [index, line] of lines.entries()) {
    if (!/^[:s@]/i.test(line)) continue;
    const text = `${line}\n${lines[index + 1] ?? ''}`;
    const [format] = FIRST_RECORDS.find(([, pattern]) => pattern.test(text)) ?? [];
    if (!format || (format !== 'ti-txt' && !lines.slice(index, index + 3).some(hasItsLength)))
      continue;
    if (index === 0) return { format };
    return {
      hint: advised(
        `Other text comes before what looks like ${FORMAT_LABELS[format]}, so the file is read ` +
          'as raw bytes.',
        remedy('to decode it, use {as}', { as: format }),
      ),
    };
  }
  return {};
}

/** False once no bytes that follow `start` could make it a dump. */
export function mayBeDump(start: Uint8Array): boolean {
  const signature = signatureOf(start);
  if (MAGIC_NUMBERS.some((magic) => magic.startsWith(signature.slice(0, 8)))) return true;
  // Too little to tell a byte-order mark, or UTF-16 without one.
  if (/^(?:ef|efbb|ff|fe|00|00(?!00)..(?:00)?|(?!00)..00(?:..)?)$/.test(signature)) return true;
  const [first = ''] = significantLines(start);
  return /^(?:$|\/$|[:@](?:$|[\da-f])|S(?:$|\d))/i.test(first);
}

/** Tells a record from a line such as the id `s12345678`. */
function hasItsLength(line: string): boolean {
  const [, mark, count = '', rest = ''] = /^(:|S\d)([\da-f]{2})([\da-f]*)/i.exec(line) ?? [];
  return rest.length === (parseInt(count, 16) + (mark === ':' ? 4 : 0)) * 2;
}

function signatureOf(head: Uint8Array): string {
  const bytes = head.subarray(0, SIGNATURE_SIZE);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

function significantLines(head: Uint8Array): string[] {
  return headLines(head)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !COMMENT.test(line));
}
