// The back end of the page when an agent serves it. Calls go over a WebSocket that reconnects
// (connect.ts) and not over Electron's IPC. Dialogs in the page stand in for the system's file
// dialogs, and settings are kept in `localStorage`. The features see the same `Backend` either way.

import { DOWNLOAD_PREFIX, type AgentApi } from '../../core/api/agent.ts';
import { formatSettings, parseSettings, type PickedDestination } from '../../core/api/host.ts';
import { NEW_BUFFER_LIMIT } from '../../core/api/sources.ts';
import { MemspanError, toErrorInfo } from '../../core/errors.ts';
import type { Link } from '../../core/websocket/link.ts';
import type { AppEvent, Backend, Host } from '../app/backend.ts';
import { baseName } from '../app/sources.ts';
import { showDialog } from '../ui/dialog.tsx';
import { notify } from '../ui/toast.tsx';
import { connect } from './connect.ts';
import { DestinationDialog, fileSpec, OpenDialog, upload } from './file-dialogs.tsx';
import { obtainToken } from './token.tsx';

const STORED = 'memspan.settings';

export async function browserBackend(): Promise<Backend> {
  const token = await obtainToken();
  let listener: ((event: AppEvent) => void) | undefined;
  const link = await connect(token, (event) => listener?.(event));
  return {
    transport: {
      call: (name, args) =>
        link.call(name as keyof AgentApi, args as never).then(
          (value) => ({ ok: true, value }),
          (error: unknown) => ({ ok: false, error: toErrorInfo(error) }),
        ),
      subscribe: (given) => void (listener = given),
    },
    host: browserHost(link, token),
  };
}

function browserHost(link: Link, token: string): Host {
  const stored = (): ReturnType<typeof parseSettings> =>
    parseSettings(localStorage.getItem(STORED) ?? '');
  return {
    schemes: [],
    loadSettings: async () => stored().settings,
    async changeSettings(changes) {
      const { settings, writable } = stored();
      if (writable) localStorage.setItem(STORED, formatSettings({ ...settings, ...changes }));
    },
    async writeClipboard({ text }) {
      if (isSecureContext) return navigator.clipboard.writeText(text);
      throw new MemspanError(
        'unsupported',
        'A browser lets a page copy only on localhost or over TLS.',
      );
    },
    async pickFiles({ title }) {
      const spec = await showDialog<string>((close) => (
        <OpenDialog {...{ title, link, token, close }} />
      ));
      return spec === undefined ? [] : [spec];
    },
    async pickDestination({ title, suggestedName }) {
      const { files } = await link.call('listOffers', {});
      return showDialog<PickedDestination>((close) => (
        <DestinationDialog {...{ title, suggestedName, files, close }} />
      ));
    },
    // A file that fits in a buffer leaves nothing on the agent's disk.
    async specOf(file) {
      const mustUpload = file.size > NEW_BUFFER_LIMIT && (await link.call('listOffers', {})).files;
      return mustUpload ? upload(file, token) : undefined;
    },
    reveal: { label: 'Download', run: (name) => downloadSaved(link, name) },
  };
}

async function downloadSaved(link: Link, name: string): Promise<void> {
  if (name.startsWith(DOWNLOAD_PREFIX)) return notify('It is among this browser’s downloads.');
  const { id } = await link.call('attach', { name: fileSpec(name), as: 'raw' });
  await link
    .call('startSave', { id, destination: DOWNLOAD_PREFIX + baseName(name) })
    .finally(() => link.call('closeSource', { id }));
}
