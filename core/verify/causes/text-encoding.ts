import { hexBytes } from '../bytes.ts';
import type { Finding, Pair } from '../pair.ts';
import { changingLineFeeds, CR, LF, rewritingLines } from './line-ends.ts';
import { chain, produces, substituting, writing, type Transform } from './transform.ts';
import { replacingInvalidUtf8 } from './utf8-replacement.ts';

const UTF8_MARK = 'ef bb bf';
const UTF16_MARK = 'ff fe';

const KEEP_BYTES =
  'Keep the data in a byte array from end to end (Buffer, bytes, byte[]), never in a string.';
const AVOID_REDIRECTION =
  'Let the program write the file itself, or redirect in cmd.exe or PowerShell 7.4 or later.';

/** One way in which bytes get decoded as text and encoded again. */
interface Conversion {
  /** Completes "The bytes were …". */
  description: string;
  transform(): Transform;
  /** What was done to its line ends too. */
  lineEnds?: 'rewritten' | 'text-mode';
}

/** The character that a one-byte encoding gives each byte. */
type CodePage = (byte: number) => string;

/** From the characters of the bytes 80 and up. Bytes past those are as in Latin-1. */
function codePage(upper: string): CodePage {
  return (byte) => upper[byte - 0x80] ?? String.fromCharCode(byte);
}

const LATIN_1 = codePage('');

const WINDOWS_1252 = codePage('€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ');

/** The Windows console's, in the United States. */
const OEM_437 = codePage(
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ' +
    'áíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
    '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀' +
    'αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0',
);

/** The Windows console's, in western Europe. */
const OEM_850 = codePage(
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒ' +
    'áíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐' +
    '└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀' +
    'ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u00ad±‗¾¶§÷¸°¨·¹³²■\u00a0',
);

const CODE_PAGES: [string, CodePage][] = [
  ['Latin-1', LATIN_1],
  ['Windows-1252', WINDOWS_1252],
  ['code page 437', OEM_437],
  ['code page 850', OEM_850],
];

const utf8 = new TextEncoder();

const TO_UTF8: Conversion[] = [
  {
    description: 'read as UTF-8 text, and each invalid sequence became ef bf bd (U+FFFD)',
    transform: replacingInvalidUtf8,
  },
  ...CODE_PAGES.map(([name, page]) => ({
    description: `read as ${name} text and written as UTF-8, so each byte above 7f became two or more`,
    transform: () => substituting((byte) => utf8.encode(page(byte))),
  })),
];

const TO_UTF16: Conversion[] = [
  ...CODE_PAGES.map(([name, page]) => ({
    description: `read as ${name} text and written as UTF-16`,
    transform: () =>
      substituting((byte) => [page(byte).charCodeAt(0) & 0xff, page(byte).charCodeAt(0) >>> 8]),
  })),
  { description: 'read as UTF-8 text and written as UTF-16', transform: () => utf8ToCodeUnits(2) },
];

const TO_ONE_BYTE: Conversion[] = [
  {
    description: 'read as UTF-8 text and written as Latin-1, so each invalid sequence became fd',
    transform: () => utf8ToCodeUnits(1),
  },
  {
    description: 'read as ASCII text, and each byte above 7f became 3f ("?")',
    transform: () => substituting((byte) => [byte > 0x7f ? 0x3f : byte]),
  },
  {
    description: 'read as ASCII text, and each byte above 7f became ef bf bd (U+FFFD)',
    transform: () => substituting((byte) => (byte > 0x7f ? [0xef, 0xbf, 0xbd] : [byte])),
  },
];

export async function textEncoding(pair: Pair): Promise<Finding | undefined> {
  const { expected, actual, first, growth } = pair;
  const start = hexBytes(await actual.view(0, 3));
  const found = (message: string, fix = KEEP_BYTES): Finding => ({
    kind: 'text-encoding',
    message,
    fix,
  });
  const unchanged: Transform = (chunk) => chunk;

  if (growth === 3 && start === UTF8_MARK && (await produces(pair, unchanged, { actualFrom: 3 }))) {
    return found(`A UTF-8 byte-order mark (${UTF8_MARK}) was put in front; the rest matches.`);
  }
  const hadMark = hexBytes(await expected.view(0, 3)) === UTF8_MARK;
  if (growth === -3 && hadMark && (await produces(pair, unchanged, { from: 3 }))) {
    return found(
      `The UTF-8 byte-order mark (${UTF8_MARK}) at the start was dropped; the rest matches.`,
    );
  }

  const attempts: [Conversion[], mark: string][] = [];
  if (start.startsWith(UTF16_MARK)) attempts.push([withAnyLineEnds(TO_UTF16), UTF16_MARK]);
  if (start === UTF8_MARK) attempts.push([withAnyLineEnds(TO_UTF8), UTF8_MARK]);
  if (growth === expected.size || (growth > 0 && first < 4)) attempts.push([TO_UTF16, '']);
  // These leave ASCII alone, so the first difference rules them out without a pass up to it.
  const near = await expected.copy(Math.max(0, first - 3), Math.min(first, 3) + 1);
  if (near.some((byte) => byte > 0x7f)) attempts.push([[...TO_UTF8, ...TO_ONE_BYTE], '']);
  if (growth > 0 && near.some((byte) => byte > 0x7f || byte === CR || byte === LF)) {
    attempts.push([TO_UTF8.map(byLines), '']);
  }

  for (const [conversions, mark] of attempts) {
    for (const conversion of conversions) {
      const actualFrom = Math.ceil(mark.length / 3);
      if (!(await produces(pair, conversion.transform(), { actualFrom }))) continue;
      const sentences = [`The bytes were ${conversion.description}.`];
      if (mark) sentences.push(`A byte-order mark (${mark}) was put in front.`);
      if (conversion.lineEnds === 'rewritten') sentences.push('Every line was ended with CR LF.');
      if (conversion.lineEnds === 'text-mode') sentences.push('Text mode made each LF a CR LF.');
      const redirected = conversion.lineEnds === 'rewritten' || mark === UTF16_MARK;
      if (redirected)
        sentences.push('That is like what PowerShell’s > does to a program’s output.');
      return found(sentences.join(' '), redirected ? AVOID_REDIRECTION : KEEP_BYTES);
    }
  }
  return undefined;
}

function byLines({ description, transform }: Conversion): Conversion {
  return {
    description,
    lineEnds: 'rewritten',
    transform: () => chain(rewritingLines(), transform()),
  };
}

function inTextMode({ description, transform }: Conversion): Conversion {
  return {
    description,
    lineEnds: 'text-mode',
    transform: () => chain(changingLineFeeds([1, 1]), transform()),
  };
}

function withAnyLineEnds(conversions: Conversion[]): Conversion[] {
  return [...conversions, ...conversions.map(byLines), ...conversions.map(inTextMode)];
}

/** Decodes UTF-8, and keeps the low `width` bytes of each UTF-16 code unit. */
function utf8ToCodeUnits(width: 1 | 2): Transform {
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  return writing(2, (chunk, out, last) => {
    const text = decoder.decode(chunk, { stream: !last });
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      out[index * width] = unit;
      out[index * width + 1] = unit >>> 8;
    }
    return text.length * width;
  });
}
