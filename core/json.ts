import { MemspanError } from './errors.ts';
import { formatAddress } from './numbers.ts';

/** Keys whose 64-bit values are counts of bytes. */
const SIZE_KEY = /^size$|Size$|Bytes$/;

/** JSON as users' scripts get it: sizes are numbers, and other 64-bit values are `"0x…"` strings. */
export function toJson(value: unknown, indent?: number): string {
  return JSON.stringify(
    value,
    (key, item: unknown) => {
      if (typeof item !== 'bigint') return item;
      return SIZE_KEY.test(key) ? Number(item) : formatAddress(item);
    },
    indent,
  ).replace(/[\u007f-\u009f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}

/** Parses a JSON file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function parseJsonFile(bytes: Uint8Array, name: string): unknown {
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new MemspanError('damaged', `${name} is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  }
  try {
    return JSON.parse(text.trim());
  } catch (error) {
    const reason = text.trim() === '' ? 'it is empty' : MemspanError.from(error).message;
    throw new MemspanError('damaged', `${name} is not valid JSON: ${reason}.`);
  }
}

/** JSON begins with an ASCII character, so without a mark a zero byte tells UTF-16. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}
