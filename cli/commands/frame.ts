import { extname } from 'node:path';
import type { Command } from 'commander';
import { MemspanError } from '../../core/errors.ts';
import {
  FRAME_FORMATS,
  PIXEL_FORMATS,
  type FrameFormat,
  type PixelFormat,
} from '../../core/frames/layout.ts';
import { exportFrame, openSource } from '../../engine/facade.ts';
import { resolveFrame, type FrameRequest } from '../frame-request.ts';
import { interruptSignal } from '../interrupt.ts';
import { addRangeOptions, choiceOption, countWithin, SOURCE_ARGUMENT } from '../options.ts';
import { withProgressBar } from '../progress-bar.ts';
import { printSaveJson, reportSave } from '../save-report.ts';
import { tellWarnings } from '../warnings.ts';

interface FrameFlags extends FrameRequest {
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
      const signal = interruptSignal();
      const source = await openSource(spec, { ...flags, signal });
      await tellWarnings(source);
      const { layout, notes } = await resolveFrame(source, flags);
      const saved = await withProgressBar((onProgress) =>
        exportFrame(source, layout, format, output, { force, signal, onProgress }),
      );
      await source.close();
      notes.push(...saved.notes);
      const result = { ...saved, format, notes, frame: layout };
      if (json) return printSaveJson(result);
      const shape = `${layout.width} × ${layout.height} pixels of ${layout.pixel}.`;
      await reportSave({ ...saved, notes: [shape, ...notes] }, false);
    });
}
