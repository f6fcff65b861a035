import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import type { ReadReply } from '../../../core/api/sources.ts';
import {
  LOADING,
  PAGE_LIMIT,
  PAGE_SIZE,
  PageCache,
  UNREADABLE,
} from '../../../renderer/app/page-cache.ts';

const filled = (byte: number, gaps: ReadReply['gaps'] = []) => ({
  bytes: new Uint8Array(PAGE_SIZE).fill(byte),
  gaps,
});
const at = (address: number, size = 1) => [{ address: BigInt(address), size: BigInt(size) }];
const valuesOf = (cache: PageCache, address: number, size: number) => [
  ...cache.peek(BigInt(address), size).values,
];

/** A cache whose reads wait until the test answers them. */
function heldCache() {
  const reads: { address: bigint; answer(reply: ReadReply): void; fail(error: Error): void }[] = [];
  const cache = new PageCache(
    (address) => new Promise((answer, fail) => reads.push({ address, answer, fail })),
  );
  return { cache, reads };
}

test('a row across any page boundary of 1 MiB is loading, and then its bytes', async () => {
  const cache = new PageCache(async () => filled(0x3d));
  cache.want(at(0));
  await turn();
  for (let edge = PAGE_SIZE; edge < 2 ** 20; edge += PAGE_SIZE) {
    const release = cache.want(at(edge - 2, 4));
    expect(valuesOf(cache, edge - 2, 4)).toEqual([0x3d, 0x3d, LOADING, LOADING]);
    await turn();
    expect(valuesOf(cache, edge - 2, 4)).toEqual([0x3d, 0x3d, 0x3d, 0x3d]);
    release();
  }
});

test('gaps and failed reads are unreadable, never zero', async () => {
  const { cache, reads } = heldCache();
  cache.want(at(PAGE_SIZE - 3, 4));
  reads[0]!.answer(filled(0, at(PAGE_SIZE - 2)));
  reads[1]!.fail(new Error('The disk has gone.'));
  await turn();
  expect(valuesOf(cache, PAGE_SIZE - 3, 4)).toEqual([0, UNREADABLE, 0, UNREADABLE]);
  expect(cache.error?.message).toContain('The disk has gone.');
});

test('keeps a bounded number of pages, and always those in sight', async () => {
  const cache = new PageCache(async () => filled(1));
  cache.want(at(0));
  const pages = Array.from({ length: 2 * PAGE_LIMIT }, (_, page) => page * PAGE_SIZE);
  for (const address of pages) {
    const release = cache.want(at(address));
    await turn();
    release();
  }
  const kept = pages.filter((address) => valuesOf(cache, address, 1)[0] === 1);
  expect(kept).toEqual([0, ...pages.slice(1 - PAGE_LIMIT)]);
});

test('a drag through a slow source leaves no queue of the pages that it passed', async () => {
  const { cache, reads } = heldCache();
  for (let page = 0; page < 100; page++) cache.want(at(page * PAGE_SIZE))();
  cache.want(at(100 * PAGE_SIZE));
  for (const read of reads.splice(0)) read.answer(filled(1));
  await turn();
  expect(reads.map(({ address }) => address)).toEqual([BigInt(100 * PAGE_SIZE)]);
});

test('a read from before a reread is made again, and the change is marked', async () => {
  const { cache, reads } = heldCache();
  cache.want(at(0));
  cache.invalidate({ markChanges: true });
  reads[0]!.answer(filled(1));
  await turn();
  const second = filled(1);
  second.bytes[1] = 2;
  reads[1]!.answer(second);
  await turn();
  const { values, changed } = cache.peek(0n, 3);
  expect([...values, ...changed]).toEqual([1, 2, 1, 0, 1, 0]);
});
