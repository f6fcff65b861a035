import { advised, remedy, type Note } from '../remedy.ts';
import { KiB } from '../units.ts';
import { FORMATS, formatsWith, type DumpFormat } from './table.ts';
import { COMMENT, headLines } from './text/encoding.ts';

/** How much of a file's start decides its format. */
export const DETECTION_SIZE = 4 * KiB;

const SIGNATURES = formatsWith('signatures').flatMap((format) =>
  FORMATS[format].signatures!.map((signature) => ({ format, signature })),
);

const UNREAD_DUMPS = [
  { name: 'a compressed AVML image', signature: '41564d4c02000000' },
  { name: 'a Windows kernel dump', signature: '5041474544554d50' },
  { name: 'a Windows kernel dump', signature: '5041474544553634' },
  { name: 'a compressed kdump', signature: '4b44554d50202020' },
  { name: 'a Mach-O core', signature: `cefaedfe${'..'.repeat(8)}04000000` },
  { name: 'a Mach-O core', signature: `cffaedfe${'..'.repeat(8)}04000000` },
];

const SIGNATURE_DIGITS = Math.max(
  ...[...SIGNATURES, ...UNREAD_DUMPS].map(({ signature }) => signature.length),
);

export interface Detection {
  format?: DumpFormat;
  /** For a file that stays raw although it resembles a dump: a sentence that says so. */
  hint?: Note;
}

/** Tells a dump by its first `DETECTION_SIZE` bytes, or all if it has fewer. */
export function detectFormat(head: Uint8Array): Detection {
  const hex = hexOf(head);
  const startsWith = ({ signature }: { signature: string }): boolean =>
    hex.length >= signature.length && agrees(hex, signature);
  const binary = SIGNATURES.find(startsWith);
  if (binary) return { format: binary.format };
  const unread = UNREAD_DUMPS.find(startsWith)?.name;
  if (unread) return { hint: `This looks like ${unread}, which memspan reads only as raw bytes.` };

  const lines = significantLines(head);
  const textFormats = formatsWith('firstRecord');
  for (const [index, line] of lines.entries()) {
    const text = `${line}\n${lines[index + 1] ?? ''}`;
    const format = textFormats.find((name) => FORMATS[name].firstRecord!.test(text));
    if (!format || (/^[:S]/i.test(line) && !lines.slice(index, index + 3).some(hasItsLength)))
      continue;
    if (index === 0) return { format };
    return {
      hint: advised(
        `Other text comes before what looks like ${FORMATS[format].label}, so the file is read ` +
          'as raw bytes.',
        remedy('to decode it, use {as}', { as: format }),
      ),
    };
  }
  return {};
}

/** False once no bytes that follow `start` could make it a dump. */
export function mayBeDump(start: Uint8Array): boolean {
  const hex = hexOf(start);
  if (SIGNATURES.some(({ signature }) => agrees(hex, signature))) return true;
  // Too little to tell a byte-order mark, or UTF-16 without one.
  if (/^(?:ef|efbb|ff|fe|00|00(?!00)..(?:00)?|(?!00)..00(?:..)?)$/.test(hex)) return true;
  const [first = ''] = significantLines(start);
  return /^(?:$|\/$|[:@](?:$|[\da-f])|S(?:$|\d))/i.test(first);
}

/** Tells a record from a line such as the id `s12345678`. */
function hasItsLength(line: string): boolean {
  const [, mark, count = '', rest = ''] = /^(:|S\d)([\da-f]{2})([\da-f]*)/i.exec(line) ?? [];
  return rest.length === (parseInt(count, 16) + (mark === ':' ? 4 : 0)) * 2;
}

/** As far as both go. */
function agrees(hex: string, signature: string): boolean {
  return [...signature].every((digit, at) => digit === '.' || digit === (hex[at] ?? digit));
}

function hexOf(head: Uint8Array): string {
  const bytes = head.subarray(0, SIGNATURE_DIGITS / 2);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

function significantLines(head: Uint8Array): string[] {
  return headLines(head)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !COMMENT.test(line));
}
