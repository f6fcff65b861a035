import './capture.css';
import { Cable, Cpu, Library, MemoryStick } from 'lucide-react';
import type { ComponentType } from 'react';
import { host, type Host } from '../app/backend.ts';
import type { Command, Feature } from '../app/features.ts';
import { showDialog } from '../ui/dialog.tsx';
import { ProcessPicker } from './process-picker.tsx';
import { AgentDialog, LibraryDialog, SharedMemoryDialog } from './source-dialogs.tsx';

function opener(
  scheme: Host['schemes'][number],
  Form: ComponentType<{ close(): void }>,
): Pick<Command, 'id' | 'menu' | 'available' | 'run'> {
  return {
    id: `open-${scheme}`,
    menu: 'File',
    available: () => host().schemes.includes(scheme),
    run: () => showDialog((close) => <Form close={close} />),
  };
}

export default {
  commands: [
    {
      ...opener('pid', ProcessPicker),
      label: 'Open a process…',
      order: 110,
      keys: ['Mod+Shift+O'],
      icon: Cpu,
      firstScreen: {
        order: 20,
        label: 'Process',
        hint: 'The memory of a running program, read-only',
      },
    },
    {
      ...opener('shm', SharedMemoryDialog),
      label: 'Open shared memory…',
      order: 130,
      icon: MemoryStick,
      firstScreen: { order: 40, label: 'Shared memory', hint: 'A named segment, as it changes' },
    },
    {
      ...opener('lib', LibraryDialog),
      label: "Open a library's buffer…",
      order: 140,
      icon: Library,
      firstScreen: {
        order: 50,
        label: 'Native library',
        hint: 'The buffer that your C function returns',
      },
    },
    {
      ...opener('ws', AgentDialog),
      label: 'Connect to an agent…',
      order: 150,
      icon: Cable,
      firstScreen: { order: 60, label: 'Agent', hint: 'A source on a machine with no screen' },
    },
  ],
} satisfies Feature;
