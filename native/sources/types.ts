import type { ByteSource } from '../../core/source.ts';
import type { Span } from '../span.ts';

/** The file that a source's bytes come from. */
export interface SourceFile {
  readonly identity: string;
  /** It is on an agent: reads are costly, and its name may be another file's tomorrow. */
  readonly remote?: boolean;
  /** Whether it has been written to since it was opened. */
  hasChanged(): Promise<boolean>;
  /** Whether `hasChanged` could miss a change from now on, as one made through a mapping. */
  canChangeUnseen?(): Promise<boolean>;
}

/** Bytes that hold something of the system's until they are closed. */
export interface NativeSource extends ByteSource {
  /** All the bytes, from address 0, where they lie in our own memory. */
  readonly span?: Span;
  readonly file?: SourceFile;
  close(): Promise<void>;
}
