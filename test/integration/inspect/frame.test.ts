import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { formatsFor, PIXEL_FORMATS, PIXELS } from '../../../core/frames/layout.ts';
import { paintPicture, statisticsOf } from '../../../core/frames/levels.ts';
import { describePixel, samplesOf } from '../../../core/frames/samples.ts';
import { suggestWidths } from '../../../core/frames/widths.ts';
import { exportFrame } from '../../../engine/frames/export.ts';
import { openSource } from '../../../engine/open/open.ts';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { memspan } from '../../support/cli.ts';
import { elfBuilder } from '../../support/dump-builders.ts';
import { tempFolder } from '../../support/folder.ts';
import { askOracle, testCard } from '../../support/pixel-oracle.ts';

function expectSameSamples(raw, frames) {
  expect(askOracle('check', raw, frames)).toEqual(frames.map(() => 'same'));
}

describe.each(PIXEL_FORMATS)('a picture of %s from numpy', (pixel) => {
  const [width, height] = [101, 40];
  const { bytes, values, shown, white } = testCard(pixel, width, height);
  const size = bytes.length / (width * height);
  const picture = { pixel, samples: samplesOf(pixel, bytes) };

  test('is painted in its colours', () => {
    const rgba = new Uint8ClampedArray(shown.length);
    paintPicture(picture, { black: 0, white }, rgba);
    expect(shown.filter((value, at) => Math.abs(value - rgba[at]) > 1)).toEqual([]);
  });

  test('has levels that span it, without its alpha and its missing pixels', () => {
    const missing = Uint8Array.from(values, (_, index) => (index === 7 ? 0 : 1));
    const { least, most } = statisticsOf({ ...picture, missing });
    const own = shown.slice(7 * 4, 7 * 4 + 3);
    expect(Math.abs((least / white) * 255 - Math.min(...own))).toBeLessThan(1);
    expect(Math.abs((most / white) * 255 - Math.max(...own))).toBeLessThan(1);
    const { automatic } = statisticsOf(picture);
    expect(automatic.black / white).toBeCloseTo(0, 0.5);
    expect(automatic.white / white).toBeCloseTo(1, 0.5);
  });

  test('tells the values of a pixel', () => {
    const told = describePixel(pixel, bytes.subarray(7 * size, 8 * size)).split(/ ?[RGBA] /);
    expect(told.filter(Boolean).map(Math.fround)).toEqual(values[7].map(Math.fround));
  });

  test('has its width guessed, also when its rows are padded to a multiple of 16 bytes', () => {
    const row = width * size;
    expect(suggestWidths(pixel, bytes, 7n)[0]).toEqual({ width, stride: row });
    const stride = (row | 15) + 1;
    const padded = Buffer.alloc(stride * height);
    for (let y = 0; y < height; y++) bytes.copy(padded, y * stride, y * row, (y + 1) * row);
    expect(suggestWidths(pixel, padded, 7n)[0].stride).toBe(stride);
  });
});

test("the command line's help and the manual name every pixel format", () => {
  const words = (text) => text.split(/[\s,`]+/);
  for (const text of [
    memspan(['frame', '--help']).stdout,
    readFileSync('docs/inspect.md', 'utf8'),
  ]) {
    expect(PIXEL_FORMATS.filter((pixel) => !words(text).includes(pixel))).toEqual([]);
  }
});

test('numpy and netpbm read every sample of every pixel format back from each export', async () => {
  const folder = tempFolder();
  const raw = folder.write('raw', seededBytes(30_000));
  const source = await openSource(raw);
  const frames = [];
  for (const pixel of PIXEL_FORMATS) {
    const { size } = PIXELS[pixel];
    const layout = { address: 3n, width: 37, height: 21, stride: 37 * size + 5, pixel };
    for (const format of formatsFor(pixel)) {
      const path = folder.path(`${pixel}.${format}`);
      expect((await exportFrame(source, layout, format, path, {})).verified).toBe(true);
      frames.push([path, pixel, 3, 37, 21, layout.stride]);
    }
  }
  await source.close();
  expectSameSamples(raw, frames);
});

test('memspan frame takes as many rows as there are, and says what it left out', () => {
  const folder = tempFolder();
  const raw = folder.write('raw', seededBytes(1500 * 2 * 800 + 7));
  const frames = ['a.png', 'a.pgm', 'a.npy'].map((name) => {
    const { json } = memspan(['frame', raw, '--width', '1500', '-o', folder.path(name), '--json']);
    expect(json).toMatchObject({
      verified: true,
      frame: { address: '0x0', width: 1500, height: 800, stride: 3000, pixel: 'gray16le' },
      notes: ['Left out after the last whole row: 7 bytes.'],
    });
    return [folder.path(name), 'gray16le', 0, 1500, 800, 3000];
  });
  expectSameSamples(raw, frames);
});

test.each([
  [['-o', 'a.png'], /Likely for gray16le: 200/],
  [['-o', 'a.png', '--width', '200', '--height', '101'], /40,400 bytes.*40,000 bytes/],
  [['-o', 'a.png', '--width', '200', '--stride', '200'], /stride is in bytes/],
  [['-o', 'a.png', '--width', '100', '--pixel', 'float32'], /without loss\. Use \.npy/],
  [['-o', 'a.jpg', '--width', '200'], /\.png, \.pgm or \.npy/],
])('memspan frame %j is refused with its cause, and writes nothing', (flags, message) => {
  const folder = tempFolder();
  const { status, stderr } = memspan(['frame', 'pattern:frame:200x100', ...flags], {
    cwd: folder.root,
  });
  expect([status, stderr, folder.list()]).toEqual([2, expect.stringMatching(message), []]);
});

test('a hole in the pixels fails the export, and one in the padding does not', () => {
  const folder = tempFolder();
  const dump = folder.write('a.hex', ':020000000102FB\n:020004000304F3\n:00000001FF\n');
  const flags = ['frame', dump, '--pixel', 'gray8', '--width', '2'];
  const holed = memspan([...flags, '-o', folder.path('a.png'), '--json']);
  expect([holed.json.error.code, folder.list()]).toEqual(['gaps', ['a.hex']]);
  const padded = memspan([...flags, '--stride', '4', '--format', 'pgm', '-o', '-']);
  expect(padded.stdout).toBe('P5\n2 2\n255\n\x01\x02\x03\x04');
});

test('a frame in scattered memory is told how many rows lie before the next gap', () => {
  const folder = tempFolder();
  const segments = [0x1000, 2 ** 40].map((address) => ({ address, bytes: Buffer.alloc(60) }));
  const core = folder.write('core', elfBuilder().core(segments));
  const { stderr } = memspan(['frame', core, '--width', '10', '-o', folder.path('a.png')]);
  expect(stderr).toContain('--height. Up to the next gap: 3 rows.');
});

test('an export never replaces its own source', () => {
  const bytes = seededBytes(64);
  const path = tempFolder().write('a.npy', bytes);
  expect(memspan(['frame', path, '--width', '4', '-o', path, '--force']).status).toBe(2);
  expectSameBytes(readFileSync(path), bytes);
});
