import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { save, Span, type SaveOptions } from '../../../engine/index.ts';
import { overriding } from '../../../native/writer/target.ts';
import { expectSameBytes } from '../../support/bytes.ts';
import { start } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux } from '../../support/needs.ts';

const SIZE = 1 << 20;

/** Fills its mapping with each character that it is sent, and writes the pages out after a `!`. */
const WRITER = `
import mmap, sys
with open(sys.argv[1], 'r+b') as file: pages = mmap.mmap(file.fileno(), 0)
for line in sys.stdin:
    pages[:] = line[0].encode() * len(pages)
    if '!' in line: pages.flush()
    print(flush=True)`;

function mappedFile(parent: string) {
  const folder = mkdtempSync(join(parent, 'memspan-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'source');
  writeFileSync(path, Buffer.alloc(SIZE));
  const { child } = start('python3', ['-c', WRITER, path]);
  const fill = async (line: string) => {
    child.stdin.write(`${line}\n`);
    await once(child.stdout, 'data');
  };
  return { path, fill };
}

/** Options under which `change` runs once half of the bytes are out. */
function halfway(change: () => unknown): SaveOptions {
  return {
    chunk: SIZE / 16,
    depth: 1,
    wrap: (target) =>
      overriding(target, {
        async write(request) {
          const count = await target.write(request);
          if (request.offset === BigInt(SIZE / 2)) await change();
          return count;
        },
      }),
  };
}

describe.skipIf(lacksLinux()).each([tmpdir(), '/dev/shm'])(
  'a file in %s that another process has mapped',
  (parent) => {
    test.each(['a', 'a!'])('fails the save if it changes meanwhile, after %s', async (first) => {
      const { path, fill } = mappedFile(parent);
      await fill(first);
      const folder = tempFolder();
      const saving = save(
        path,
        folder.path('out'),
        halfway(() => fill('b')),
      );
      await expect(saving).rejects.toMatchObject({ code: 'source-changed' });
      expect(folder.list()).toEqual([]);
    });

    test('is saved with no note if it stays as it is', async () => {
      const { path, fill } = mappedFile(parent);
      await fill('a');
      const out = tempFolder().path('out');
      expect(await save(path, out)).toMatchObject({ verified: true, notes: [] });
      expectSameBytes(out, Buffer.alloc(statSync(path).size, 'a'));
    });
  },
);

test("a caller's buffer that is overwritten in mid-save is never verified as a mix", async () => {
  const span = Span.allocate(SIZE);
  onTestFinished(() => span.release());
  const folder = tempFolder();
  // Only bytes that are out already change, so every write agrees with what was hashed.
  const saving = save(
    span,
    folder.path('out'),
    halfway(() => span.write(0, Buffer.from('new'))),
  );
  await expect(saving).rejects.toMatchObject({
    code: 'verify-failed',
    message: expect.stringContaining('The buffer changed during the save'),
  });
  expect(folder.list()).toEqual([]);
});
