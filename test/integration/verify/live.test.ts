import { expect, it } from 'vitest';
import { sha256 } from '../../support/bytes.ts';
import { memspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux } from '../../support/needs.ts';
import { compiledTarget, PAGE, plus, rangeFlags, startTarget } from '../capture/support.ts';

const program = compiledTarget();

it.skipIf(lacksLinux())(
  'compares and hashes a live process, and never passes its hole',
  async () => {
    const target = await startTarget(program);
    const address = await target.filled(3 * PAGE);
    const bytes = await target.ownView(address, 3 * PAGE);
    const file = tempFolder().write('copy', bytes);
    const flags = [...rangeFlags(address, 3 * PAGE), '--json'];
    expect(memspan(['verify', target.spec, file, ...flags]).json.identical).toBe(true);
    expect(memspan(['hash', target.spec, ...flags]).json.hashes[0].digest).toBe(sha256(bytes));

    await target.tell('unmap', plus(address, PAGE), PAGE);
    expect(memspan(['hash', target.spec, ...flags]).json.error.code).toBe('gaps');
    expect(memspan(['verify', target.spec, file, ...flags])).toMatchObject({
      status: 1,
      json: {
        ranges: [
          { kind: 'unreadable', address: `0x${plus(address, PAGE).toString(16)}`, size: PAGE },
        ],
      },
    });
  },
);
