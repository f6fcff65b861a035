import { basename } from 'node:path';
import type { Handlers } from '../../core/api/method.ts';
import type { verifyMethods } from '../../core/api/verify.ts';
import { MemspanError } from '../../core/errors.ts';
import { hashSource } from '../verify/hash.ts';
import { verifyReceipt } from '../verify/receipt.ts';
import { prepareReports } from '../verify/reports.ts';
import { compareSources } from '../verify/verify.ts';
import type { EngineContext } from './context.ts';

/** A window's list scrolls, so it can hold more than a terminal or a script wants. */
const WINDOW_RANGES = 20_000;

export function verifyHandlers({ sources, jobs }: EngineContext): Handlers<typeof verifyMethods> {
  return {
    async startCompare({ expected, actual }) {
      const [left, right] = [sources.get(expected.id), sources.get(actual.id)];
      const options = {
        at: expected.range?.address,
        size: expected.range?.size,
        actualAt: actual.range?.address,
        actualSize: actual.range?.size,
        maxRanges: WINDOW_RANGES,
      };
      return jobs.start('compare', `${left.name} and ${right.name}`, (control) =>
        compareSources(left, right, { ...options, ...control }),
      );
    },

    async saveReport({ jobId, destination }) {
      const job = jobs.list().find(({ id }) => id === jobId);
      if (job?.kind !== 'compare' || job.state !== 'done') {
        throw new MemspanError('not-found', 'That comparison is gone. Compare again.');
      }
      const open = sources.list().flatMap(({ spec }) => spec ?? []);
      const write = await prepareReports([destination], open);
      await write(job.result.report);
    },

    async startHash({ id, range, algorithms }) {
      const source = sources.get(id);
      return jobs.start('hash', source.name, (control) =>
        hashSource(source, algorithms, { at: range?.address, size: range?.size, ...control }),
      );
    },

    startReceiptCheck: async ({ receipt, file }) =>
      jobs.start('receipt', basename(receipt), (control) =>
        verifyReceipt(receipt, { file, ...control }),
      ),
  };
}
