import { parentPort } from 'node:worker_threads';
import type { HashRequest } from './digest.ts';
import { createHasher, type Hasher } from './hasher.ts';

const hashers = new Map<number, Hasher>();

parentPort!.on('message', (request: HashRequest) => {
  const hasher = hashers.get(request.id);
  if (request.action === 'open') hashers.set(request.id, createHasher(request.kind));
  if (request.action === 'add') hasher!.update(request.bytes);
  if (request.action === 'close') hashers.delete(request.id);
  parentPort!.postMessage(request.action === 'finish' ? hasher!.digest() : '');
});
