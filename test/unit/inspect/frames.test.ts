import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCut } from '../../../core/frames/cut.ts';
import { PIXEL_FORMATS, PIXELS } from '../../../core/frames/layout.ts';
import { paintPicture, statisticsOf } from '../../../core/frames/levels.ts';
import { describePixel } from '../../../core/frames/samples.ts';
import { suggestWidths } from '../../../core/frames/widths.ts';
import { readByRegion } from '../../../core/memory/source.ts';
import { fillFrame } from '../../../core/sources/patterns.ts';
import { seededBytes } from '../../support/bytes.ts';

test('a cut holds the pixels at its steps, and marks exactly those that touch a hole', () => {
  const data = seededBytes(4000);
  const small = (min, max) => fc.integer({ min, max });
  const cuts = fc.record({
    x: small(0, 3),
    y: small(0, 3),
    columns: small(1, 5),
    rows: small(1, 5),
    step: small(1, 3),
  });
  const holes = fc.tuple(small(1, 600), small(1, 90));
  return fc.assert(
    fc.asyncProperty(fc.constantFrom(...PIXEL_FORMATS), cuts, holes, async (pixel, cut, hole) => {
      const { size } = PIXELS[pixel];
      const layout = { address: 3n, width: 16, height: 16, stride: 16 * size + 5, pixel };
      const [from, to] = [hole[0], hole[0] + hole[1]];
      const regions = [
        { address: 0n, size: BigInt(from), readable: true },
        { address: BigInt(to), size: BigInt(data.length - to), readable: true },
      ];
      const readPart = async (_, at, part) => (data.copy(part, 0, Number(at)), []);
      const source = { regions, read: (at, into) => readByRegion(regions, at, into, readPart) };
      const { pixels, missing } = await readCut(source, layout, cut);
      for (let index = 0; index < cut.columns * cut.rows; index++) {
        const x = cut.x + (index % cut.columns) * cut.step;
        const y = cut.y + Math.floor(index / cut.columns) * cut.step;
        const at = 3 + y * layout.stride + x * size;
        const shown = missing?.[index]
          ? null
          : [...pixels.subarray(index * size, (index + 1) * size)];
        expect(shown).toEqual(
          at + size > from && at < to ? null : [...data.subarray(at, at + size)],
        );
      }
    }),
    { numRuns: 300 },
  );
});

test('automatic levels spread 12-bit data over black to white, in spite of a hot pixel', () => {
  const samples = Uint16Array.from({ length: 40_960 }, (_, index) => index % 4096);
  samples[5] = 65_535;
  const picture = { pixel: 'gray16le', samples };
  const { automatic, least, most, histogram } = statisticsOf(picture);
  expect([least, most, histogram.reduce((a, b) => a + b)]).toEqual([0, 65_535, 40_960]);
  const rgba = new Uint8ClampedArray(samples.length * 4);
  paintPicture(picture, automatic, rgba);
  expect([0, 2040, 4095].map((index) => rgba[index * 4])).toEqual([0, 127, 255]);
});

test('NaN and missing pixels count for nothing and stay transparent', () => {
  const samples = Float32Array.of(NaN, 1, 3, 900);
  const picture = { pixel: 'float32le', samples, missing: Uint8Array.of(0, 0, 0, 1) };
  const { automatic } = statisticsOf(picture);
  const rgba = new Uint8ClampedArray(16);
  paintPicture(picture, automatic, rgba);
  expect(automatic).toEqual({ black: 1, white: 3 });
  expect(rgba.filter((_, index) => index % 4 === 3)).toEqual(Uint8ClampedArray.of(0, 255, 255, 0));
});

test('a pixel is described by the values that it holds', () => {
  expect(describePixel('gray16be', Uint8Array.of(0x0f, 0xff))).toBe('4095');
  expect(describePixel('bgra8', Uint8Array.of(1, 2, 3, 4))).toBe('R 3 G 2 B 1 A 4');
  expect(describePixel('rgb565le', Uint8Array.of(0x41, 0xf8))).toBe('R 31 G 2 B 1');
});

function testPicture(width, height, noise) {
  const pixels = new Uint16Array(width * height);
  fillFrame(new DataView(pixels.buffer), 0, width, height);
  const random = seededBytes(pixels.length);
  return pixels.map((value, index) => value + (random[index] % noise));
}

test.each([100, 333, 640, 1000, 1936])(
  'suggests the width %i of a noisy picture first',
  (width) => {
    const bytes = new Uint8Array(testPicture(width, 257, 40).buffer);
    expect(suggestWidths('gray16le', bytes, 7n)[0]).toEqual({ width, stride: width * 2 });
  },
);

test('suggests the stride of padded RGB rows', () => {
  const grey = testPicture(301, 200, 16);
  const bytes = new Uint8Array(904 * 200);
  grey.forEach((value, index) =>
    bytes.set(
      [value >> 5, 90, 255 - (value >> 5)],
      Math.floor(index / 301) * 904 + (index % 301) * 3,
    ),
  );
  expect(suggestWidths('rgb8', bytes, 7n)[0]).toEqual({ width: 301, stride: 904 });
});

test('for noise it suggests only the common shapes of that size', () => {
  const noise = seededBytes(640 * 480 * 2);
  expect(suggestWidths('gray16le', noise, BigInt(noise.length))).toEqual([
    { width: 640, stride: 1280 },
  ]);
  expect(suggestWidths('gray8', new Uint8Array(0), 0n)).toEqual([]);
});
