import { HexDump } from './hex-dump.ts';

export interface CopyFormat {
  readonly label: string;
  format(bytes: Uint8Array, address: bigint): string;
  /** Whether the bytes could not be had back from the text. Missing if they always can. */
  loses?(bytes: Uint8Array): boolean;
}

const hex = (byte: number): string => byte.toString(16).padStart(2, '0');

function lines(bytes: Uint8Array, length: number, format: (line: number[]) => string): string[] {
  return Array.from({ length: Math.ceil(bytes.length / length) }, (_, index) =>
    format([...bytes.subarray(index * length, (index + 1) * length)]),
  );
}

function list(opening: string, bytes: Uint8Array, indent: string, closing: string): string {
  const rows = lines(bytes, 12, (line) => indent + line.map((byte) => `0x${hex(byte)},`).join(' '));
  return [opening, ...rows, closing].join('\n');
}

function python(bytes: Uint8Array): string {
  const rows = lines(bytes, 16, (line) => `b"${line.map((byte) => `\\x${hex(byte)}`).join('')}"`);
  return rows.length === 1 ? `data = ${rows[0]}` : `data = (\n    ${rows.join('\n    ')}\n)`;
}

function hexDump(bytes: Uint8Array, address: bigint): string {
  const out = new Uint8Array(bytes.length * 6 + 128);
  const length = new HexDump({ style: 'xxd' }).format(address, bytes, [], out);
  return new TextDecoder().decode(out.subarray(0, length));
}

/** A clipboard ends text at a zero, so that is replaced, as bytes that are no character are. */
function text(label: string, encoding: string): CopyFormat {
  const decode = (bytes: Uint8Array, fatal: boolean): string =>
    new TextDecoder(encoding, { ignoreBOM: true, fatal }).decode(bytes);
  return {
    label,
    format: (bytes) => decode(bytes, false).replaceAll('\0', '\ufffd'),
    loses(bytes) {
      try {
        return decode(bytes, true).includes('\0');
      } catch {
        return true;
      }
    },
  };
}

export const COPY_FORMATS = {
  hex: { label: 'Hex', format: (bytes) => Array.from(bytes, hex).join(' ') },
  digits: { label: 'Hex without spaces', format: (bytes) => Array.from(bytes, hex).join('') },
  text: text('Text (UTF-8)', 'utf-8'),
  utf16: text('Text (UTF-16)', 'utf-16le'),
  base64: {
    label: 'Base64',
    format: (bytes) => btoa(lines(bytes, 4096, (line) => String.fromCharCode(...line)).join('')),
  },
  dump: { label: 'Hex dump', format: hexDump },
  c: {
    label: 'C array',
    format: (bytes) => list(`const unsigned char data[${bytes.length}] = {`, bytes, '    ', '};'),
  },
  python: { label: 'Python bytes', format: python },
  rust: {
    label: 'Rust array',
    format: (bytes) => list(`const DATA: [u8; ${bytes.length}] = [`, bytes, '    ', '];'),
  },
  javascript: {
    label: 'JavaScript Uint8Array',
    format: (bytes) => list('const data = new Uint8Array([', bytes, '  ', ']);'),
  },
} satisfies Record<string, CopyFormat>;
