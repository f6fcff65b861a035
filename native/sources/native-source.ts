import { flatRegions, readByRegion, type ByteSource } from '../../core/memory/source.ts';
import type { SourceFile } from '../source-file.ts';
import type { Span } from '../span.ts';

/** Bytes that hold something of the system's until they are closed. */
export interface NativeSource extends ByteSource {
  /** All the bytes, from address 0, where they lie in our own memory. */
  readonly span?: Span;
  readonly file?: SourceFile;
  close(): Promise<void>;
}

/** Takes over the caller's hold on `span`. */
export function spanSource(span: Span): NativeSource {
  const regions = flatRegions(BigInt(span.size));
  return {
    regions,
    span,
    file: span.file,
    read: (address, into) =>
      readByRegion(regions, address, into, async (_region, start, part) => {
        await span.read(Number(start), part);
        return [];
      }),
    close: async () => span.release(),
  };
}
