import { fileURLToPath } from 'node:url';
import type { Download } from '@playwright/test';
import { bytesOf, isBufferLike } from '../core/buffers.ts';
import { MemspanError } from '../core/errors.ts';
import { Source } from '../engine/facade.ts';
import { Span, type SourceLike } from '../engine/index.ts';

/** A string is a path or another SOURCE, never the content itself. */
export type BytesLike = SourceLike | URL | Download;

/** A download is waited for. */
export async function toSourceLike(given: unknown): Promise<SourceLike> {
  // No `await` for a buffer: other code could shrink it before its length is taken.
  const value: unknown = isBufferLike(given) ? given : await given;
  if (typeof value === 'string' || value instanceof Source || value instanceof Span) return value;
  if (value instanceof URL) return fileURLToPath(value);
  if (isBufferLike(value)) return bytesOf(value);
  if (isDownload(value)) return value.path();
  const kind = value === null ? 'null' : Array.isArray(value) ? 'an array' : typeof value;
  throw new MemspanError(
    'invalid-argument',
    `Expected a path, a buffer, a typed array or a download, not ${kind}.`,
  );
}

function isDownload(value: unknown): value is Download {
  return typeof value === 'object' && value !== null && 'suggestedFilename' in value;
}
