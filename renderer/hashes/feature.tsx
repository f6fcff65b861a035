import './hashes.css';
import { Hash, ReceiptText } from 'lucide-react';
import { host } from '../app/backend.ts';
import { sourceCommand, type Feature } from '../app/features.ts';
import { showDialog } from '../ui/dialog.tsx';
import { HashDialog } from './hash-dialog.tsx';
import { ReceiptDialog } from './receipt-dialog.tsx';

export default {
  commands: [
    sourceCommand({
      id: 'hash',
      label: 'Hashes…',
      menu: 'Tools',
      order: 420,
      keys: ['Mod+Shift+H'],
      icon: Hash,
      contextMenu: true,
      run: (tab) => showDialog(() => <HashDialog tab={tab} />),
    }),
    {
      id: 'check-receipt',
      label: 'Check a receipt…',
      menu: 'Tools',
      order: 430,
      icon: ReceiptText,
      available: () => host().pickFiles !== undefined,
      async run() {
        const [receipt] = await host().pickFiles!({ title: 'Check a receipt' });
        if (receipt !== undefined) await showDialog(() => <ReceiptDialog receipt={receipt} />);
      },
    },
  ],
  jobs: { hash: 'hidden', receipt: 'hidden' },
} satisfies Feature;
