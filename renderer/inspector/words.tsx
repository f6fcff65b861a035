import type { ReactNode } from 'react';
import {
  formatScalar,
  scalarSize,
  unsignedOf,
  type ScalarType,
} from '../../core/values/scalars.ts';
import { sourceCommand, type CellFormat, type Command } from '../app/features.ts';
import { tabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tabs.ts';
import { Segmented } from '../ui/button.tsx';

/** The inspector, structs and words in the hex view share it. */
export const byteOrders = tabStore({ littleEndian: true });

export function ByteOrderSwitch({ id }: { id: string }): ReactNode {
  return (
    <Segmented
      label="Byte order of values"
      options={['LE', 'BE']}
      value={byteOrders.use(id).littleEndian ? 'LE' : 'BE'}
      onChange={(order) => byteOrders.set(id, { littleEndian: order === 'LE' })}
    />
  );
}

interface WordFormat {
  readonly label: string;
  /** Big-endian, then little-endian. */
  readonly formats?: readonly CellFormat[];
}

function words(
  label: string,
  size: number,
  width: number,
  format: (bytes: Uint8Array, littleEndian: boolean) => string,
): WordFormat {
  const formats = [false, true].map((littleEndian) => ({
    size: size as CellFormat['size'],
    width,
    format: (word: DataView) =>
      format(new Uint8Array(word.buffer, word.byteOffset, size), littleEndian),
  }));
  return { label, formats };
}

const hex = (size: number): WordFormat =>
  words(`${size * 8}-bit hex`, size, size * 2, (bytes, littleEndian) =>
    unsignedOf(bytes, littleEndian)
      .toString(16)
      .padStart(size * 2, '0'),
  );

const decimal = (label: string, type: ScalarType, width: number): WordFormat =>
  words(`${scalarSize(type) * 8}-bit ${label}`, scalarSize(type), width, (bytes, littleEndian) =>
    formatScalar(type, bytes, littleEndian),
  );

const BYTES: WordFormat = { label: 'Bytes' };

const CHOICES = [
  BYTES,
  ...[2, 4, 8].map(hex),
  decimal('unsigned', 'u16', 5),
  decimal('unsigned', 'u32', 10),
  decimal('unsigned', 'u64', 20),
  decimal('signed', 'i16', 6),
  decimal('signed', 'i32', 11),
  decimal('signed', 'i64', 20),
  decimal('floats', 'f16', 9),
  decimal('floats', 'f32', 15),
  decimal('floats', 'f64', 24),
];

export const shownWords = tabStore({ chosen: BYTES });

export function cellFormatOf({ id }: SourceTab): CellFormat | undefined {
  return shownWords.get(id).chosen.formats?.[Number(byteOrders.get(id).littleEndian)];
}

export const WORD_COMMANDS: Command[] = CHOICES.map((chosen, index) =>
  sourceCommand({
    id: `words-${index}`,
    label: chosen.label,
    menu: 'View',
    submenu: 'Show rows as',
    order: 420,
    checked: (tab) => shownWords.get(tab.id).chosen === chosen,
    run: (tab) => shownWords.set(tab.id, { chosen }),
  }),
);
