import { MemspanError } from '../../core/errors.ts';
import { readCut } from '../../core/frames/cut.ts';
import {
  checkLayout,
  formatsFor,
  frameRange,
  PIXELS,
  rowSize,
  SAMPLE_TYPES,
  type FrameFormat,
  type FrameLayout,
} from '../../core/frames/layout.ts';
import { decodePixels, swapBytes } from '../../core/frames/samples.ts';
import { resolveRange } from '../../core/memory/source.ts';
import { piecesStream, type ByteStream } from '../../core/memory/stream.ts';
import { formatAddress } from '../../core/numbers.ts';
import type { SaveResult } from '../../core/save/result.ts';
import { formatSize, MiB } from '../../core/units.ts';
import { scalarSize } from '../../core/values/scalars.ts';
import type { SaveOptions } from '../save/options.ts';
import { saveContent } from '../save/save-content.ts';
import { canChangeUnseen } from '../sources/plain-content.ts';
import type { Source } from '../sources/source.ts';
import { pngPieces } from './png.ts';

const BATCH_SIZE = 2 * MiB;

/** Writes every sample as it is, whatever levels it is shown with. */
export async function exportFrame(
  input: Source,
  layout: FrameLayout,
  format: FrameFormat,
  destination: string,
  options: Pick<SaveOptions, 'force' | 'signal' | 'onProgress'>,
): Promise<SaveResult> {
  checkLayout(layout);
  const choices = formatsFor(layout.pixel);
  if (!choices.includes(format)) {
    throw new MemspanError(
      'unsupported',
      `A .${format} file cannot hold ${layout.pixel} pixels without loss. Use .${choices.join(' or .')}.`,
    );
  }
  const { address, size } = frameRange(layout);
  const range = resolveRange(input.regions, { at: address, size });
  return input.use(async (source) => {
    const { file } = source;
    const encode = (): ByteStream => frameStream(source, layout, format);
    const content = {
      stream: encode(),
      live: source.parts.live,
      origin: file && { file, whole: false },
      readAgain: encode,
      canChangeUnseen: await canChangeUnseen(source),
      from: { name: source.name, range },
    };
    return saveContent(content, destination, options);
  });
}

function frameStream(source: Source, layout: FrameLayout, format: FrameFormat): ByteStream {
  const { channels, sample } = PIXELS[layout.pixel];
  const sampleSize = scalarSize(sample);
  const batch = Math.ceil(BATCH_SIZE / rowSize(layout));

  async function* batches(header?: Uint8Array): AsyncGenerator<Uint8Array> {
    if (header) yield header;
    for (let y = 0; y < layout.height; y += batch) {
      const rows = Math.min(batch, layout.height - y);
      const cut = { x: 0, y, columns: layout.width, rows, step: 1 };
      const { pixels, gaps } = await readCut(source, layout, cut);
      if (gaps[0]) {
        const lost = `${formatSize(gaps[0].size)} at ${formatAddress(gaps[0].address)}`;
        throw new MemspanError('gaps', `The frame has a hole: ${lost} cannot be read.`);
      }
      const samples = decodePixels(layout.pixel, pixels);
      yield format === 'npy' ? samples : swapBytes(samples, sampleSize);
    }
  }

  if (format === 'png') return piecesStream(pngPieces(layout, batches()));
  const header = format === 'pgm' ? pgmHeader(layout) : npyHeader(layout);
  const size = header.length + layout.width * layout.height * channels * sampleSize;
  return piecesStream(batches(header), size);
}

function pgmHeader({ width, height, pixel }: FrameLayout): Uint8Array {
  return Buffer.from(`P5\n${width} ${height}\n${SAMPLE_TYPES[PIXELS[pixel].sample].fullScale}\n`);
}

/** Version 1.0, padded so that the samples start at a multiple of 64. */
function npyHeader({ width, height, pixel }: FrameLayout): Uint8Array {
  const { channels, sample } = PIXELS[pixel];
  const shape = [height, width, ...(channels > 1 ? [channels] : [])].join(', ');
  const fields = `{'descr': '${SAMPLE_TYPES[sample].dtype}', 'fortran_order': False, 'shape': (${shape}), }`;
  const text = `\x93NUMPY\x01\0\0\0${fields}`;
  const header = Buffer.from(`${text.padEnd(text.length | 63)}\n`, 'latin1');
  header.writeUInt16LE(header.length - 10, 8);
  return header;
}
