import { expect, test } from 'vitest';
import { COPY_FORMATS } from '../../../core/print/copy-as.ts';
import { run, shell } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';

const BYTES = Buffer.from(Array.from({ length: 300 }, (_, index) => index));
const copied = (name, bytes = BYTES) => COPY_FORMATS[name].format(bytes, 0n);

const READERS = {
  hex: (input) => run('xxd', ['-r', '-p'], { input }),
  digits: (input) => run('xxd', ['-r', '-p'], { input }),
  dump: (input) => run('xxd', ['-r'], { input }),
  base64: (input) => run('base64', ['-d'], { input }),
  python: (text) => run('python3', ['-c', `${text}\nimport os; os.write(1, data)`]),
  javascript: (text) => run(process.execPath, ['-e', `${text} process.stdout.write(data)`]),
  c: (text) =>
    shell('gcc -xc - && ./a.out', [], {
      cwd: tempFolder().root,
      input: `#include <stdio.h>\n${text}\nint main(void) { fwrite(data, sizeof data, 1, stdout); }`,
    }),
};

test.each(Object.keys(READERS))('a copy as %s gives its own reader the same bytes', (name) => {
  expect(READERS[name](copied(name)).bytes).toEqual(BYTES);
});

test('a Rust array states its length', () => {
  expect(copied('rust', Uint8Array.of(0, 255))).toBe(
    'const DATA: [u8; 2] = [\n    0x00, 0xff,\n];',
  );
});

test('text has no zero, at which a clipboard would end it', () => {
  expect(copied('text', Buffer.from('é\0b'))).toBe('é\ufffdb');
  expect(copied('utf16', Buffer.from('é\0b', 'utf16le'))).toBe('é\ufffdb');
});

test('text keeps a byte order mark, and owns up to what it loses', () => {
  expect(copied('text', Buffer.from('\ufeffa'))).toBe('\ufeffa');
  const loses = (hex) => COPY_FORMATS.text.loses(Buffer.from(hex, 'hex'));
  expect(['efbbbf0d0aefbfbd', '6100', '61ff'].map(loses)).toEqual([false, true, true]);
});
