import { extname } from 'node:path';
import type { Command } from 'commander';
import { MemspanError } from '../../core/errors.ts';
import {
  checkLayout,
  FRAME_FORMATS,
  frameRange,
  PIXEL_FORMATS,
  rowSize,
  rowsWithin,
  SIDE_LIMIT,
  type FrameFormat,
  type FrameLayout,
  type PixelFormat,
} from '../../core/frames/layout.ts';
import { suggestWidths, WIDTH_SAMPLE } from '../../core/frames/widths.ts';
import type { Range } from '../../core/memory/range.ts';
import { resolveRange, untilGap, type RangeRequest } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import { formatQuantity, formatSize } from '../../core/units.ts';
import { exportFrame, openSource, type Source } from '../../engine/facade.ts';
import { interruptSignal } from '../interrupt.ts';
import { addRangeOptions, choiceOption, countWithin, SOURCE_ARGUMENT } from '../options.ts';
import { runJob } from '../progress-bar.ts';
import { printSaveJson, reportSave } from '../save-report.ts';
import { tellWarnings } from '../warnings.ts';

interface FrameFlags extends RangeRequest, Partial<Omit<FrameLayout, 'address'>> {
  output: string;
  format?: FrameFormat;
  force?: boolean;
  json?: boolean;
}

const EXAMPLES = `
Examples:
  memspan frame capture.raw --width 2048 --height 1536 -o capture.png
  memspan frame pid:camera --at 0x7f3a1c000000 --width 640 --height 480 --pixel bgr8 -o frame.npy`;

/** Also takes `grey`, `rgb` for `rgb8`, and no byte order for little-endian. */
function pixelOption(text: string): PixelFormat {
  const name = text.toLowerCase().replace('grey', 'gray');
  const short = PIXEL_FORMATS.find((pixel) => pixel === `${name}le` || pixel === `${name}8`);
  return short ?? choiceOption(PIXEL_FORMATS)(name);
}

function formatOf({ format, output }: FrameFlags): FrameFormat {
  const known =
    format ?? FRAME_FORMATS.find((name) => extname(output).toLowerCase() === `.${name}`);
  if (known) return known;
  throw new MemspanError('usage', 'Name the output .png, .pgm or .npy, or give --format.');
}

export function addFrameCommand(program: Command): void {
  const command = program
    .command('frame')
    .description('save a range as a picture, without loss')
    .argument('<source>', SOURCE_ARGUMENT)
    .requiredOption('-o, --output <path>', 'a .png, .pgm or .npy file; - is standard output')
    .option('--width <n>', 'pixels in a row; leave it out to be told likely ones', countWithin(1))
    .option('--height <n>', 'rows (default: as many as the range holds)', countWithin(1))
    .option('--pixel <name>', `${PIXEL_FORMATS.join(', ')} (default: gray16le)`, pixelOption)
    .option('--stride <n>', 'bytes from one row to the next (default: no padding)', countWithin(1));
  addRangeOptions(command)
    .option(
      '--format <name>',
      `${FRAME_FORMATS.join(', ')} (default: by the output's name)`,
      choiceOption(FRAME_FORMATS),
    )
    .option('-f, --force', 'replace an existing file')
    .option('--json', 'print one JSON document')
    .addHelpText('after', EXAMPLES)
    .action(async (spec: string, flags: FrameFlags) => {
      const { output, force, json } = flags;
      const format = formatOf(flags);
      const source = await openSource(spec, { ...flags, signal: interruptSignal() });
      await tellWarnings(source);
      const { layout, notes } = await resolveFrame(source, flags);
      const saved = await runJob((control) =>
        exportFrame(source, layout, format, output, { force, ...control }),
      );
      await source.close();
      notes.push(...saved.notes);
      const result = { ...saved, format, notes, frame: layout };
      if (json) return printSaveJson(result);
      const shape = `${layout.width} × ${layout.height} pixels of ${layout.pixel}.`;
      await reportSave({ ...saved, notes: [shape, ...notes] }, false);
    });
}

/** Fills in what the request leaves out. `notes` tell of bytes that make no whole row. */
async function resolveFrame(
  source: Source,
  request: FrameFlags,
): Promise<{ layout: FrameLayout; notes: string[] }> {
  const range = resolveRange(source.regions, request);
  const { width, pixel = 'gray16le' } = request;
  if (width === undefined) throw await missingWidth(source, range, pixel);
  const { stride = rowSize({ width, pixel }) } = request;
  const { height = Math.max(1, rowsWithin({ width, stride, pixel }, range.size)) } = request;
  const layout = { address: range.address, width, height, stride, pixel };
  const unbroken = untilGap(source.regions, range);
  if (request.height === undefined && height > SIDE_LIMIT && unbroken.size < range.size) {
    const rows = formatQuantity(rowsWithin(layout, unbroken.size), 'row');
    throw new MemspanError('usage', `Give the frame's --height. Up to the next gap: ${rows}.`);
  }
  checkLayout(layout);
  const { size } = frameRange(layout);
  if (size > range.size) {
    throw new MemspanError(
      'out-of-range',
      `A frame of ${width} × ${height} ${pixel} pixels takes ${formatSize(size)}, ` +
        `but the range at ${formatAddress(range.address)} has ${formatSize(range.size)}.`,
    );
  }
  const spare = range.size - BigInt(stride) * BigInt(height);
  const uneven = request.height === undefined && spare > 0n;
  return {
    layout,
    notes: uneven ? [`Left out after the last whole row: ${formatSize(spare)}.`] : [],
  };
}

async function missingWidth(source: Source, range: Range, pixel: PixelFormat): Promise<Error> {
  const start = new Uint8Array(Math.min(WIDTH_SAMPLE, Number(range.size)));
  const [gap] = await source.read(range.address, start);
  const readable = start.subarray(0, gap && Number(gap.address - range.address));
  const likely = suggestWidths(pixel, readable, range.size).map(({ width, stride }) =>
    stride === rowSize({ width, pixel }) ? width : `${width} with --stride ${stride}`,
  );
  const hint = likely.length > 0 ? ` Likely for ${pixel}: ${likely.join(', ')}.` : '';
  return new MemspanError('usage', `Give the frame's --width in pixels.${hint}`);
}
