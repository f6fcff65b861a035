import { MemspanError } from './errors.ts';

/** Memory that JavaScript holds: a typed array, a `DataView`, or a whole buffer. */
export type BufferLike = ArrayBufferView | ArrayBufferLike;

export function isBufferLike(value: unknown): value is BufferLike {
  // Tests the tag rather than `instanceof`, since a test runner's sandbox has classes of its own.
  return (
    ArrayBuffer.isView(value) || Object.prototype.toString.call(value).endsWith('ArrayBuffer]')
  );
}

/**
 * All the bytes of a buffer, as a view whose length cannot follow a resize. One that has lost its
 * memory is refused: JavaScript would have it pass for an empty one.
 */
export function bytesOf(buffer: BufferLike): Uint8Array {
  if (!isBufferLike(buffer)) {
    throw new MemspanError('invalid-argument', 'The buffer must be a typed array.');
  }
  try {
    if (!ArrayBuffer.isView(buffer)) return new Uint8Array(buffer, 0, buffer.byteLength);
    // A detached typed array has length 0, as an empty one has, but its methods throw.
    (buffer as Partial<Uint8Array>).at?.(0);
    return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength);
  } catch {
    throw new MemspanError(
      'released',
      'The buffer has lost its bytes: it was transferred or shrunk, or its WebAssembly memory grew. ' +
        'Pass a new view, or a copy that is left alone.',
    );
  }
}

/** Fails if a view from `bytesOf` has lost its memory since. Call it after each wait. */
export function assertIntact(bytes: Uint8Array): void {
  if (bytes.length === 0) bytesOf(bytes);
}
