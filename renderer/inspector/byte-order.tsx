import type { ReactNode } from 'react';
import { tabStore } from '../app/tab-store.ts';
import { Segmented } from '../ui/button.tsx';

/** The inspector, structs and words in the hex view share it. */
export const byteOrders = tabStore({ littleEndian: true });

const ORDERS = [
  { value: 'little', label: 'LE' },
  { value: 'big', label: 'BE' },
];

export function ByteOrderSwitch({ id }: { id: string }): ReactNode {
  return (
    <Segmented
      label="Byte order of values"
      options={ORDERS}
      value={byteOrders.use(id).littleEndian ? 'little' : 'big'}
      onChange={(order) => byteOrders.set(id, { littleEndian: order === 'little' })}
    />
  );
}
