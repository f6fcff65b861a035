import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { processOs } from '../../../native/process/index.ts';
import { remedyFor } from '../../../native/process/linux/denial.ts';
import { MappingsParser } from '../../../native/process/linux/mappings.ts';

function parse(...pieces: string[]) {
  const parser = new MappingsParser();
  for (const piece of pieces) parser.add(piece);
  return parser.mappings;
}

describe('the list of mappings', () => {
  test.for([
    ['rw-p 00000000 00:00 0 ', 'rd wr', { backing: 'zeros', readable: true }],
    ['rw-p 00000000 00:00 0   [anon:arena]', 'rd dd', { backing: 'zeros', dontDump: true }],
    ['rw-p 00000000 00:05 4   /dev/zero', 'rd', { backing: 'zeros' }],
    ['rw-s 00000000 00:01 9   /dev/zero (deleted)', 'rd sh', { backing: 'file' }],
    ['rw-s 00000000 00:01 0   /SYSV00000000 (deleted)', 'rd sh', { backing: 'file' }],
    ['r-xp 00000000 00:00 0   [vdso]', 'rd de', { backing: 'kernel', readable: true }],
    ['rw-s 00000000 00:05 7   /dev/video0', 'rd mm de', { backing: 'kernel' }],
    ['rw-s 00000000 00:05 8   /dev/dri/card0', 'rd io pf', { readable: false }],
    ['rw-p 00000000 00:0f 3   /anon_hugepage (deleted)', 'de ht', { residentBytes: undefined }],
    ['rw-p 00000000 00:00 0 ', 'rd um', { backing: 'userfaultfd' }],
    ['---p 00000000 00:00 0 ', 'mr', { readable: false }],
    ['-w-p 00000000 00:00 0 ', 'wr', { readable: true }],
    ['---s 00000000 00:05 7   /dev/video0', 'sh de', { readable: false }],
    ['---s 00000000 00:01 9   /memfd:frames (deleted)', 'sh', { readable: true }],
    ['-w-s 00000000 00:05 8   /dev/dri/card0', 'wr io pf', { readable: false }],
    ['--xp 00000000 00:00 0   [vsyscall]', 'ex', { readable: false }],
  ] as const)('knows what %s with the flags %s is', ([line, flags, expected]) => {
    expect(parse(`1000-2000 ${line}\nRss:  0 kB\nVmFlags: ${flags} \n`)).toMatchObject([expected]);
  });

  test('is the same however the text is cut, and whatever a name holds', () => {
    const name = '/a b\r3000-4000 rw-p 00000000 00:00 0 \né';
    const line = `1000-3000 r--p 00002000 fe:01 12    ${name.replace('\n', '\\012')}`;
    const text = Buffer.from(`${line}\nRss:  4 kB\nSwap:  4 kB\nSwapPss:  1 kB\n`).toString(
      'latin1',
    );
    const expected = { name, size: 0x2000n, offset: 0x2000n, file: 'fe:01 12', swappedBytes: 4096 };
    fc.assert(
      fc.property(fc.nat(text.length), (cut) => {
        expect(parse(text.slice(0, cut), text.slice(cut))).toMatchObject([expected]);
      }),
    );
  });

  test('stays disjoint when a mapping grows while it is being listed', () => {
    const lines = ['1000-3000', '3000-4000', '2000-6000'].map(
      (bounds) => `${bounds} rw-p 0 00:00 0 \n`,
    );
    expect(parse(...lines)).toMatchObject([
      { address: 0x1000n, size: 0x1000n },
      { address: 0x2000n, size: 0x4000n },
    ]);
  });
});

test.for([
  [{ ourUid: 1000, uid: 1000, scope: 1 }, /ptrace_scope is 1.*own children.*sysctl/],
  [{ ourUid: 1000, uid: 1000, scope: 2 }, /ptrace_scope is 2.*only root/],
  [{ ourUid: 0, uid: 1000, scope: 3 }, /ptrace_scope is 3.*even for root/],
  [{ ourUid: 1000, uid: 0, scope: 1 }, /another user.*sudo/],
  [{ ourUid: 0, uid: 1000, scope: undefined }, /CAP_SYS_PTRACE/],
  [{ ourUid: 1000, uid: 1000, scope: 0 }, /undumpable.*sudo/],
] as const)('a refusal is explained for %o', ([facts, expected]) => {
  expect(remedyFor(facts)).toMatch(expected);
});

afterEach(() => void vi.restoreAllMocks());

test('macOS is told that live processes are not supported', async () => {
  vi.spyOn(process, 'platform', 'get').mockReturnValue('darwin');
  const expected = {
    code: 'unsupported',
    message: expect.stringContaining('not supported on macOS'),
  };
  await expect((await processOs()).list()).rejects.toMatchObject(expected);
  await expect((await processOs()).open(1)).rejects.toMatchObject(expected);
});
