import { createCipheriv } from 'node:crypto';
import { totalmem } from 'node:os';
import { yieldIfDue } from '../../core/async.ts';
import { MemspanError } from '../../core/errors.ts';
import { fillCounter, fillFrame, type Pattern } from '../../core/sources/patterns.ts';
import { formatSize, MiB } from '../../core/units.ts';
import { os } from '../os/index.ts';
import { Span } from '../span.ts';

/** Small enough that the event loop never waits long for one. */
const STEP = MiB;

/** A new unmanaged buffer that holds the pattern. */
export async function allocatePattern(pattern: Pattern, signal?: AbortSignal): Promise<Span> {
  if (pattern.kind === 'zero') return Span.allocate(pattern.size);
  const limit = Math.floor(Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2);
  if (pattern.size > limit) {
    throw new MemspanError(
      'too-large',
      `A pattern of ${formatSize(pattern.size)} is over the limit of half this computer's ` +
        `memory, ${formatSize(limit)}. Only pattern:zero can be larger.`,
    );
  }
  const span = Span.allocate(pattern.size);
  try {
    os.preferLargePages(span.address, span.size);
    const nextStep = stepsOf(pattern);
    for (let offset = 0; offset < span.size; offset += STEP) {
      await yieldIfDue(signal);
      span.write(offset, nextStep(offset).subarray(0, span.size - offset));
    }
    return span;
  } catch (error) {
    span.release();
    throw error;
  }
}

/** A function to call with each step's offset in turn. */
function stepsOf(pattern: Pattern): (offset: number) => Uint8Array {
  const bytes = new Uint8Array(Math.min(STEP, Math.ceil(pattern.size / 4) * 4));
  const view = new DataView(bytes.buffer);
  if (pattern.kind === 'random') {
    // The AES-128-CTR key stream, with the seed as key: `openssl enc` gives the same bytes.
    const key = Buffer.from(pattern.seed.toString(16).padStart(32, '0'), 'hex');
    const cipher = createCipheriv('aes-128-ctr', key, Buffer.alloc(16));
    return () => cipher.update(bytes);
  }
  return (offset) => {
    if (pattern.kind === 'frame') {
      fillFrame(view, offset / 2, pattern.width, Math.ceil(pattern.size / 2 / pattern.width));
    } else {
      fillCounter(view, offset / 4);
    }
    return bytes;
  };
}
