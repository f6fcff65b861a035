import { useState, type ReactNode } from 'react';
import { MemspanError } from '../../core/errors.ts';
import { TOKEN_PATTERN } from '../../core/websocket/wire.ts';
import { Dialog, showDialog } from '../ui/dialog.tsx';
import { TextField } from '../ui/fields.tsx';

const STORED = 'memspan.token';

/** From the link, from earlier in this tab, or else from the user. It does not stay in the address. */
export async function obtainToken(): Promise<string> {
  const given = tokenIn(location.href) ?? sessionStorage.getItem(STORED);
  history.replaceState(null, '', location.pathname);
  // A new link pasted into this tab changes only the fragment.
  addEventListener('hashchange', () => tokenIn(location.href) && location.reload());
  const token = given && (await isAccepted(given)) ? given : await askForToken(Boolean(given));
  sessionStorage.setItem(STORED, token);
  return token;
}

function tokenIn(text: string): string | undefined {
  return /[#?&]token=([^&#]+)/.exec(text)?.[1];
}

/** A WebSocket does not tell a page why it was refused, so this asks over HTTP. */
async function isAccepted(token: string): Promise<boolean> {
  if (!TOKEN_PATTERN.test(token)) return false;
  const headers = { Authorization: `Bearer ${token}` };
  const { status } = await fetch('/metrics', { method: 'HEAD', headers }).catch(() => {
    throw new MemspanError('connection', 'The agent does not answer. Check that it still runs.');
  });
  return status !== 401;
}

async function askForToken(wasRefused: boolean): Promise<string> {
  const token = await showDialog<string>((close) => <TokenDialog {...{ wasRefused, close }} />);
  if (token !== undefined) return token;
  throw new MemspanError('permission-denied', 'The agent shows nothing without its token.');
}

interface TokenDialogProps {
  wasRefused: boolean;
  close(token?: string): void;
}

function TokenDialog({ wasRefused, close }: TokenDialogProps): ReactNode {
  const [text, setText] = useState('');
  async function run(): Promise<void> {
    const token = (tokenIn(text) ?? text).trim();
    if (await isAccepted(token)) return close(token);
    throw new MemspanError('permission-denied', 'The agent refuses that token.');
  }
  return (
    <Dialog
      title="Connect to this agent"
      submit={{ label: 'Connect', disabled: text.trim() === '', run }}
    >
      {wasRefused && (
        <p>
          That token is not valid. A restart gives the agent a new one, unless it has a token file.
        </p>
      )}
      <TextField
        label="Token"
        type="password"
        hint="Paste the token or the link that the agent printed, or what its token file holds."
        value={text}
        onChange={setText}
      />
    </Dialog>
  );
}
