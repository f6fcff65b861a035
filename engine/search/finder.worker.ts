import { parentPort, workerData } from 'node:worker_threads';
import type { Block } from '../../core/search/runs.ts';
import { createFinder, type FinderSetUp } from './finder.ts';

const { find } = createFinder(workerData as FinderSetUp);

parentPort!.on('message', (block: Block | null) => {
  const found = find(block);
  parentPort!.postMessage(found, [found.numbers.buffer as ArrayBuffer]);
});
