// The child process that loads a user's library, calls one function, and hands over its buffer.
import koffi from 'koffi';
import { hasCode, MemspanError, toErrorInfo } from '../../../core/errors.ts';
import { formatAddress } from '../../../core/numbers.ts';
import { advised, remedy } from '../../../core/remedy.ts';
import { formatSize, MiB } from '../../../core/units.ts';
import { libc } from '../../os/posix/libc.ts';
import { Span } from '../../span.ts';
import { writeAll } from '../../writer/write-all.ts';
import {
  BYTES_DESCRIPTOR,
  REPORTS_DESCRIPTOR,
  type LibraryCall,
  type LibraryReport,
} from './call.ts';

const PR_SET_PDEATHSIG = 1;
const SIGKILL = 9;
/** koffi runs a function on a stack of its own. This is its largest, and twice a usual thread's. */
const STACK_SIZE = 16 * MiB;

async function report(what: LibraryReport): Promise<void> {
  await writeAll(REPORTS_DESCRIPTOR, Buffer.from(`${JSON.stringify(what)}\n`));
}

function attempt<T>(work: () => T, explain: (reason: string) => string): T {
  try {
    return work();
  } catch (error) {
    const reason = MemspanError.from(error).message.replace('Failed to load shared library: ', '');
    throw new MemspanError('library-failed', explain(reason));
  }
}

/** Held, so that the library is not unloaded while its buffer is being copied. */
let library: ReturnType<typeof koffi.load>;

async function call({ path, symbol, size: sizeGiven }: LibraryCall): Promise<Span> {
  library = attempt(
    () => koffi.load(path),
    (reason) => `The library cannot be loaded: ${reason}.`,
  );
  const grab = attempt(
    () => library.func(symbol, 'uintptr_t', ['void *']),
    () => `${path} exports no function named ${symbol}. In C++, declare it extern "C".`,
  );
  await report({ step: 'calling' });
  const sizeOut = new BigUint64Array(1);
  const pointer = BigInt(grab(sizeOut));
  if (pointer === 0n) throw new MemspanError('library-failed', `${symbol} returned NULL.`);
  const size = sizeOut[0] || sizeGiven;
  if (size === undefined) {
    throw new MemspanError(
      'library-failed',
      advised(
        `${symbol} gave no size.`,
        remedy('have it set *size'),
        remedy('say how many bytes there are with {size}', { size: null }),
      ),
    );
  }
  if (size > Number.MAX_SAFE_INTEGER) {
    throw new MemspanError(
      'library-failed',
      `${symbol} gave a size of ${formatSize(size)}, which cannot be right.`,
    );
  }
  return Span.wrap(pointer, size);
}

async function main(request: LibraryCall): Promise<void> {
  koffi.config({ sync_stack_size: STACK_SIZE });
  // A function that never returns must not outlive memspan.
  if (process.platform === 'linux') {
    libc('int prctl(int, unsigned long)').now(PR_SET_PDEATHSIG, SIGKILL);
  }
  const span = await call(request);
  await report({ step: 'copying', size: span.size });
  await writeAll(BYTES_DESCRIPTOR, span).catch((error: unknown) => {
    if (!hasCode(error, 'bad-address')) throw error;
    const buffer = `${formatSize(span.size)} at ${formatAddress(span.address)}`;
    throw new MemspanError(
      'library-failed',
      `Not all of the ${buffer} from ${request.symbol} can be read. Check the pointer and the size.`,
    );
  });
}

void main(JSON.parse(process.argv[2]!) as LibraryCall)
  .catch((error: unknown) => report({ step: 'failed', error: toErrorInfo(error) }))
  .finally(() => process.exit());
