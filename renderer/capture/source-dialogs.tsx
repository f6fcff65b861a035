import { useState, type ReactNode } from 'react';
import { parseNumber } from '../../core/numbers.ts';
import { api, host } from '../app/backend.ts';
import { showSource } from '../app/sources.ts';
import type { OpenRequest } from '../app/tabs.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { bindTo, NumberField, parseField, TextField } from '../ui/fields.tsx';
import { attempt } from '../ui/toast.tsx';

interface Closable {
  close(): void;
}

interface SourceDialogProps extends Closable {
  title: string;
  action: string;
  /** Missing while the form is incomplete. */
  request: OpenRequest | undefined;
  children: ReactNode;
}

/** It stays up until the source is open, so that a mistake can be put right where it was typed. */
function SourceDialog({ title, action, request, close, children }: SourceDialogProps): ReactNode {
  async function run(): Promise<void> {
    showSource(await api.openSource(request!));
    close();
  }
  return (
    <Dialog title={title} submit={{ label: action, disabled: !request, run }}>
      {children}
    </Dialog>
  );
}

export function SharedMemoryDialog({ close }: Closable): ReactNode {
  const [name, setName] = useState('');
  const request = name.trim() ? { spec: `shm:${name.trim()}` } : undefined;
  return (
    <SourceDialog title="Open shared memory" action="Open" request={request} close={close}>
      <TextField
        label="Name"
        className="mono"
        hint="As the program gave it to shm_open or CreateFileMapping. It is mapped read-only."
        value={name}
        onChange={setName}
      />
    </SourceDialog>
  );
}

export function LibraryDialog({ close }: Closable): ReactNode {
  const [form, setForm] = useState({ path: '', symbol: '', size: '' });
  const field = bindTo(form, setForm);
  const [path, symbol] = [form.path.trim(), form.symbol.trim()];
  const { value: size, error } = parseField(form.size, parseNumber);
  const request = path && symbol && !error ? { spec: `lib:${path}#${symbol}`, size } : undefined;

  async function browse(): Promise<void> {
    const [picked] = await host().pickFiles!({ title: 'Choose a library' });
    if (picked) setForm((latest) => ({ ...latest, path: picked }));
  }

  return (
    <SourceDialog title="Open a library's buffer" action="Call" request={request} close={close}>
      <div className="with-button">
        <TextField label="Library" className="mono" placeholder="libcamera.so" {...field('path')} />
        <Button onClick={() => attempt(browse)}>Browse…</Button>
      </div>
      <TextField
        label="Function"
        className="mono"
        hint={
          <>
            Declared as <code>void *NAME(size_t *size)</code>. It runs in a process of its own, with
            your rights.
          </>
        }
        {...field('symbol')}
      />
      <NumberField
        label="Size"
        className="mono"
        hint="Only for a function that gives no size."
        error={error}
        {...field('size')}
      />
    </SourceDialog>
  );
}

function agentSpec(address: string, token: string): string {
  const url = /^wss?:\/\//i.test(address) ? address : `ws://${address}`;
  if (!token) return url;
  return `${url}${url.includes('?') ? '&' : '?'}token=${encodeURIComponent(token)}`;
}

export function AgentDialog({ close }: Closable): ReactNode {
  const [form, setForm] = useState({ address: '', token: '' });
  const field = bindTo(form, setForm);
  const address = form.address.trim();
  const request = address ? { spec: agentSpec(address, form.token.trim()) } : undefined;
  return (
    <SourceDialog title="Connect to an agent" action="Connect" request={request} close={close}>
      <TextField
        label="Source"
        className="mono"
        placeholder="ws://HOST:PORT/ID"
        hint={
          <>
            As <code>memspan serve</code> prints it on the other machine.
          </>
        }
        {...field('address')}
      />
      <TextField
        label="Token"
        type="password"
        className="mono"
        hint="It is not stored. Left blank, it is taken from MEMSPAN_TOKEN."
        {...field('token')}
      />
    </SourceDialog>
  );
}
