import type { Command } from 'commander';
import { unlessCancelled } from '../../core/async.ts';
import type { RangeRequest } from '../../core/memory/source.ts';
import { HexDump, type HexDumpOptions } from '../../core/print/hex-dump.ts';
import type { Block } from '../../core/search/runs.ts';
import { MiB } from '../../core/units.ts';
import { blocksOf, openInput } from '../../engine/facade.ts';
import { interruptSignal } from '../interrupt.ts';
import { addRangeOptions, SOURCE_ARGUMENT } from '../options.ts';
import { emit, ignoreClosedPipe, isDecorated, painter } from '../output.ts';
import { tellWarnings } from '../warnings.ts';

const TEXT_BUFFER = 2 * MiB;

interface HexFlags extends RangeRequest {
  canonical?: boolean;
  everyRow?: boolean;
}

export function addHexCommand(program: Command): void {
  addRangeOptions(program.command('hex'))
    .description('print bytes as xxd does')
    .argument('<source>', SOURCE_ARGUMENT)
    .option('-C, --canonical', 'print them as hexdump -C does')
    .option('-v, --every-row', 'with -C, print repeated rows instead of *')
    .action(async (spec: string, flags: HexFlags) => {
      const signal = interruptSignal();
      const input = await openInput(spec, { ...flags, signal });
      await tellWarnings(input);
      const dump = new HexDump({
        style: flags.canonical ? 'canonical' : 'xxd',
        squeeze: flags.canonical && !flags.everyRow,
        paint: bytePainter(),
      });
      const printed = print(
        blocksOf(input, { ...flags, blockSize: dump.capacity(TEXT_BUFFER), inFull: true, signal }),
        dump,
        signal,
      );
      await unlessCancelled(printed, signal).catch(ignoreClosedPipe);
      await input.close();
    });
}

/** Formats each block while the one before it is being written. */
async function print(
  blocks: AsyncIterable<Block>,
  dump: HexDump,
  signal: AbortSignal,
): Promise<void> {
  const buffers = [new Uint8Array(TEXT_BUFFER), new Uint8Array(TEXT_BUFFER)];
  let writing = Promise.resolve();
  try {
    for await (const { address, bytes, gaps } of blocks) {
      const text = buffers.reverse()[0]!;
      const length = dump.format(address, bytes, gaps, text);
      await writing;
      writing = emit('stdout', text.subarray(0, length), signal);
      // Its failure is raised where it is awaited.
      writing.catch(() => {});
    }
  } finally {
    await writing;
  }
  await emit('stdout', dump.ending(), signal);
}

function bytePainter(): HexDumpOptions['paint'] {
  if (!isDecorated('stdout')) return undefined;
  const paint = painter('stdout');
  return (byte, cell) => {
    if (byte === 0) return paint('dim', cell);
    if (byte >= 0x80) return paint('yellow', cell);
    return paint(byte >= 0x20 && byte < 0x7f ? 'cyan' : 'magenta', cell);
  };
}
