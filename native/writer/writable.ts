import { Writable } from 'node:stream';
import { assertIntact, bytesOf } from '../../core/buffers.ts';
import type { FileWriter } from './file-writer.ts';

/** Ending the stream closes the writer; destroying it before that cancels the writer. */
export function writableOver(writer: FileWriter): Writable {
  /** A stream's producer may reuse a chunk once it is called back, so the bytes are copied. */
  async function copyIn(chunks: Uint8Array[]): Promise<void> {
    const intact = chunks.map(bytesOf);
    let buffer = await writer.take();
    let filled = 0;
    try {
      for (const chunk of intact) {
        assertIntact(chunk);
        for (let done = 0, { length } = chunk; done < length;) {
          if (filled === buffer.bytes.length) {
            await writer.commit(buffer);
            buffer = await writer.take();
            filled = 0;
            assertIntact(chunk);
          }
          const part = chunk.subarray(done, done + buffer.bytes.length - filled);
          buffer.bytes.set(part, filled);
          filled += part.length;
          done += part.length;
        }
      }
      await writer.commit(buffer, filled);
    } finally {
      buffer.span.release();
    }
  }

  return new Writable({
    writev: (chunks, done) =>
      void copyIn(chunks.map(({ chunk }) => chunk as Uint8Array)).then(() => done(), done),
    final: (done) => void writer.close().then(() => done(), done),
    destroy: (error, done) => void writer.cancel().then(() => done(error)),
  });
}
