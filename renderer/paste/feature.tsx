import './paste.css';
import { ClipboardPaste } from 'lucide-react';
import type { ReactNode } from 'react';
import { host } from '../app/backend.ts';
import { sourceCommand, type Feature } from '../app/features.ts';
import { isTyping } from '../app/keys.ts';
import type { SourceTab } from '../app/tabs.ts';
import { hasFormats } from '../dump/switch-format.ts';
import { Button } from '../ui/button.tsx';
import { hasDialog, showDialog } from '../ui/dialog.tsx';
import { LayoutDialog } from './layout.tsx';
import { PasteDialog } from './paste-dialog.tsx';

function offer(text: string): void {
  void showDialog((close) => <PasteDialog initial={text} close={close} />);
}

function chooseLayout(tab: SourceTab): void {
  void showDialog((close) => <LayoutDialog tab={tab} close={close} />);
}

function LayoutStatus({ tab }: { tab: SourceTab }): ReactNode {
  if (!tab.source.hexText || !hasFormats(tab.source)) return null;
  return <Button onClick={() => chooseLayout(tab)}>Layout…</Button>;
}

export default {
  commands: [
    {
      id: 'paste',
      label: 'Paste hex into a new buffer…',
      menu: 'Edit',
      order: 280,
      keys: ['Mod+V'],
      icon: ClipboardPaste,
      firstScreen: { order: 30, label: 'Paste hex', hint: 'From xxd, a debugger or a C array' },
      run: async () => offer((await host().readClipboard?.({})) ?? ''),
    },
    sourceCommand({
      id: 'hex-text-layout',
      label: 'Hex text with a layout…',
      menu: 'View',
      submenu: 'Read as',
      order: 491,
      enabled: ({ source }) => hasFormats(source),
      run: chooseLayout,
    }),
  ],
  Status: LayoutStatus,
  start() {
    if (host().readClipboard) return;
    addEventListener('paste', (event) => {
      if (event.defaultPrevented || isTyping() || hasDialog()) return;
      event.preventDefault();
      offer(event.clipboardData?.getData('text') ?? '');
    });
  },
} satisfies Feature;
