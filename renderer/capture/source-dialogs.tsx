import { useState, type ReactNode } from 'react';
import { parseNumber } from '../../core/numbers.ts';
import { api, host } from '../app/backend.ts';
import { showSource } from '../app/sources.ts';
import type { OpenRequest } from '../app/tabs.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { NumberField, parseField, TextField } from '../ui/fields.tsx';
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
    <Dialog title={title} onClose={close} submit={{ label: action, disabled: !request, run }}>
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
  const [path, setPath] = useState('');
  const [symbol, setSymbol] = useState('');
  const [sizeText, setSizeText] = useState('');
  const { value: size, error } = parseField(sizeText, parseNumber);
  const isComplete = path.trim() && symbol.trim() && !error;
  const request = isComplete ? { spec: `lib:${path.trim()}#${symbol.trim()}`, size } : undefined;

  async function browse(): Promise<void> {
    const [picked] = await host().pickFiles!({ title: 'Choose a library' });
    if (picked) setPath(picked);
  }

  return (
    <SourceDialog title="Open a library's buffer" action="Call" request={request} close={close}>
      <div className="with-button">
        <TextField
          label="Library"
          className="mono"
          placeholder="libcamera.so"
          value={path}
          onChange={setPath}
        />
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
        value={symbol}
        onChange={setSymbol}
      />
      <NumberField
        label="Size"
        className="mono"
        hint="Only for a function that gives no size."
        error={error}
        value={sizeText}
        onChange={setSizeText}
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
  const [address, setAddress] = useState('');
  const [token, setToken] = useState('');
  const request = address.trim() ? { spec: agentSpec(address.trim(), token.trim()) } : undefined;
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
        value={address}
        onChange={setAddress}
      />
      <TextField
        label="Token"
        type="password"
        className="mono"
        hint="It is not stored. Left blank, it is taken from MEMSPAN_TOKEN."
        value={token}
        onChange={setToken}
      />
    </SourceDialog>
  );
}
