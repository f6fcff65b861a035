import { expect } from 'vitest';
import { decodeDump } from '../../core/formats/decode.ts';
import type { DumpFormat } from '../../core/formats/table.ts';
import { bytesSource, type ByteSource } from '../../core/memory/source.ts';
import type { ByteStream } from '../../core/memory/stream.ts';

export async function decode(file: Uint8Array | string, format: DumpFormat) {
  const { details, memory } = await decodeDump(bytesSource(Buffer.from(file)), format);
  return { ...details, memory, regions: memory.regions, runs: () => runsOf(memory) };
}

/** All readable memory as `{ '0x1000': 'deadbeef' }`, with adjacent regions joined. */
export async function runsOf(memory: ByteSource) {
  const runs: Record<string, string> = {};
  let [key, end] = ['', -1n];
  for (const { address, size, readable } of memory.regions) {
    if (!readable) continue;
    const bytes = Buffer.alloc(Number(size), 0xcc);
    const gaps = await memory.read(address, bytes);
    if (gaps.length > 0) throw new Error(`A readable region has a gap at ${gaps[0]!.address}.`);
    if (address !== end) runs[(key = `0x${address.toString(16)}`)] = '';
    runs[key] += bytes.toString('hex');
    end = address + size;
  }
  return runs;
}

/** All of a stream, which must be as long as it says. */
export async function drain(stream: ByteStream, pieceSize = 2 ** 20) {
  const pieces: Buffer[] = [];
  for (
    let piece, count;
    (count = await stream.read((piece = Buffer.alloc(pieceSize, 0xcc)))) > 0;
  ) {
    pieces.push(piece.subarray(0, count));
  }
  const bytes = Buffer.concat(pieces);
  expect(bytes.length).toBe(stream.size);
  return bytes;
}
