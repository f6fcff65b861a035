import { types } from 'node:util';
import koffi from 'koffi';
import { Semaphore } from '../core/async.ts';
import { MemspanError } from '../core/errors.ts';

/** What a C function returned, with the thread's error code taken before anything could change it. */
export interface Outcome {
  value: number | bigint;
  errorCode: number;
}

export interface NativeFunction {
  /** On the calling thread. */
  now(...args: unknown[]): Outcome;
  /** On libuv's pool. Variadic functions cannot be called this way. */
  queued(...args: unknown[]): Promise<Outcome>;
}

/** koffi does not keep the buffers of an asynchronous call from being collected. */
const argumentsInFlight = new Set<unknown[]>();

/** koffi throws at its 257th pending call, and the program around us may have some pending too. */
const pendingCalls = new Semaphore(128);

/**
 * Returns a function that declares C functions of one library. Each is looked up on first use, so
 * start-up pays only for those it calls, and one that a system lacks is `unsupported` only then.
 */
export function nativeLibrary(
  name: string | null,
  lastError: () => number = () => koffi.errno(),
): (prototype: string) => NativeFunction {
  let library: ReturnType<typeof koffi.load> | undefined;
  return (prototype) => {
    let declared: ReturnType<NonNullable<typeof library>['func']> | undefined;
    function resolve(): NonNullable<typeof declared> {
      try {
        return (declared ??= (library ??= koffi.load(name)).func(prototype));
      } catch (cause) {
        throw new MemspanError('unsupported', MemspanError.from(cause).message, { cause });
      }
    }
    const queue = (args: unknown[]): Promise<Outcome> =>
      new Promise((settle, reject) => {
        resolve().async(...args, (error: unknown, value: number | bigint) => {
          argumentsInFlight.delete(args);
          // The error code is right only inside this callback.
          if (error) reject(error);
          else settle({ value, errorCode: lastError() });
        });
        argumentsInFlight.add(args);
      });
    return {
      now: (...args) => ({ value: resolve()(...args), errorCode: lastError() }),
      queued: (...args) => pendingCalls.run(() => queue(args)),
    };
  };
}

/** The address of a view's first byte. It is good for as long as the view's buffer is held. */
export function addressOf(bytes: Uint8Array): bigint {
  return koffi.address(bytes);
}

const ownBuffers = new WeakSet<ArrayBufferLike>();

/**
 * Whether the memory could be transferred, shrunk or freed during a call on another thread. Shared
 * memory cannot, and nothing does that to memory from `alignedBytes`.
 */
export function canMove({ buffer }: Uint8Array): boolean {
  return !types.isSharedArrayBuffer(buffer) && !ownBuffers.has(buffer);
}

/** `size` zeros at an address that is a multiple of `alignment`. */
export function alignedBytes(
  size: number,
  alignment: number,
  Memory: new (size: number) => ArrayBufferLike = ArrayBuffer,
): Uint8Array {
  const slab = new Uint8Array(new Memory(size + alignment));
  ownBuffers.add(slab.buffer);
  const start = (alignment - Number(addressOf(slab) % BigInt(alignment))) % alignment;
  return slab.subarray(start, start + size);
}
