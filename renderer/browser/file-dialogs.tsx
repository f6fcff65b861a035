import { useRef, useState, type ReactNode } from 'react';
import { DOWNLOAD_PREFIX, type Offers } from '../../core/api/agent.ts';
import type { PickedDestination } from '../../core/api/host.ts';
import { MemspanError, toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import { RECEIPT_SUFFIX } from '../../core/save/result.ts';
import { printable } from '../../core/text.ts';
import { formatRoundedSize } from '../../core/units.ts';
import type { Link } from '../../core/websocket/link.ts';
import { useAsync } from '../ui/async.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Checkbox, TextField } from '../ui/fields.tsx';
import { Callout, ErrorState, Loading } from '../ui/states.tsx';
import { notify } from '../ui/toast.tsx';
import { FilterList } from '../ui/virtual-list.tsx';

interface OpenDialogProps {
  title: string;
  link: Link;
  token: string;
  close(spec?: string): void;
}

interface Choice {
  spec: string;
  name: string;
  detail: string;
}

/** The list has only the root's newest files, so a name that it lacks can still be tried. */
function choices(sources: Offers['sources'], files: Offers['files'], query: string): Choice[] {
  const isReceipt = ({ name }: { name: string }): boolean => name.endsWith(RECEIPT_SUFFIX);
  const listed = [
    ...sources.map(({ id, name, size }) => ({ spec: id, name, size, kind: 'source' })),
    ...(files ?? [])
      .toSorted((a, b) => Number(isReceipt(a)) - Number(isReceipt(b)))
      .map(({ name, size }) => ({ spec: fileSpec(name), name, size, kind: 'file' })),
  ]
    .filter(({ name }) => name.toLowerCase().includes(query.toLowerCase()))
    .map(({ size, kind, ...item }) => ({
      ...item,
      detail: `${formatRoundedSize(size)} · ${kind}`,
    }));
  if (listed.length > 0 || !files || query === '') return listed;
  return [{ spec: fileSpec(query), name: query, detail: 'not listed: look under the root' }];
}

/** Chooses among what the agent offers, in the place of the system's file dialog. */
export function OpenDialog({ title, link, token, close }: OpenDialogProps): ReactNode {
  const offers = useAsync([], () => link.call('listOffers', {}));
  const [query, setQuery] = useState('');
  const [sending, setSending] = useState<{ name: string; failure?: string }>();
  const picker = useRef<HTMLInputElement>(null);

  const { sources = [], files } = offers.value ?? {};
  const items = choices(sources, files, query.trim());

  function send(file: File | undefined): void {
    if (!file) return;
    setSending({ name: file.name });
    upload(file, token).then(close, (error: unknown) =>
      setSending({ name: file.name, failure: toErrorInfo(error).message }),
    );
  }

  function body(): ReactNode {
    if (offers.error)
      return <ErrorState title="The agent’s files cannot be listed" error={offers.error} />;
    if (sending && !sending.failure) return <Loading>Uploading {printable(sending.name)}…</Loading>;
    if (!offers.value) return <Loading>Asking the agent…</Loading>;
    return (
      <FilterList
        label="Sources and files"
        placeholder={files ? 'Filter, or type a path under the root' : 'Filter by name'}
        {...{ items, query }}
        onQuery={setQuery}
        onActivate={({ spec }) => close(spec)}
        activateOnClick
      >
        {({ name, detail }) => (
          <>
            <span className="grow truncate">{printable(name)}</span>
            <span className="muted">{detail}</span>
          </>
        )}
      </FilterList>
    );
  }

  const actions = files && <Button onClick={() => picker.current!.click()}>Upload a file…</Button>;
  return (
    <Dialog key={offers.value && 'listed'} title={`${title}, on the agent`} actions={actions}>
      {sending?.failure && <Callout tone="error">{printable(sending.failure)}</Callout>}
      <input ref={picker} type="file" hidden onChange={(event) => send(event.target.files?.[0])} />
      <div className="dialog-list">{body()}</div>
    </Dialog>
  );
}

interface DestinationDialogProps {
  title: string;
  suggestedName: string;
  /** Those under the agent's root, if it has one. */
  files: Offers['files'];
  close(picked?: PickedDestination): void;
}

/** Names a file under the agent's root or a download, in the place of the system's save dialog. */
export function DestinationDialog(props: DestinationDialogProps): ReactNode {
  const { title, suggestedName, files, close } = props;
  const [text, setText] = useState(suggestedName);
  const [downloads, setDownloads] = useState(files === undefined);
  const name = text.trim();
  const replaces = !downloads && (files?.some((file) => file.name === name) ?? false);
  const fileName = name.startsWith(DOWNLOAD_PREFIX) ? fileSpec(name) : name;
  const submit = {
    label: downloads ? 'Download' : replaces ? 'Replace' : 'Save',
    disabled: name === '',
    run: () => close({ destination: downloads ? DOWNLOAD_PREFIX + name : fileName, replaces }),
  };
  return (
    <Dialog title={title} submit={submit}>
      <TextField label="File name" value={text} onChange={setText} />
      <Checkbox
        type="radio"
        name="place"
        label="On the agent"
        hint={
          files
            ? 'Under its root: atomic, flushed and read back.'
            : 'It was started without --root.'
        }
        disabled={!files}
        value={!downloads}
        onChange={() => setDownloads(false)}
      />
      <Checkbox
        type="radio"
        name="place"
        label="As a download"
        hint="To this computer. The agent hashes it, but cannot read it back."
        value={downloads}
        onChange={() => setDownloads(true)}
      />
      {replaces && <Callout tone="warning">The agent has a file of that name already.</Callout>}
    </Dialog>
  );
}

/** Copies a file of this computer under the agent's root, never over another. Gives its SOURCE. */
export async function upload(file: File, token: string): Promise<string> {
  notify(`Uploading ${printable(file.name)}, ${formatRoundedSize(file.size)}…`);
  const request = { method: 'PUT', headers: { Authorization: `Bearer ${token}` }, body: file };
  const response = await fetch(`/api/files/${encodeURIComponent(file.name)}`, request).catch(() => {
    throw new MemspanError('connection', `The upload of ${file.name} broke off. Nothing was kept.`);
  });
  const { error } = (await response.json()) as { error?: ErrorInfo };
  if (!error) return fileSpec(file.name);
  const taken = `The agent has a ${file.name} already. Open that, or rename yours.`;
  throw new MemspanError(
    error.code,
    error.code === 'exists' ? taken : (error.reason ?? error.message),
  );
}

/** With `./` in front, a file is never taken for a source of the same name. */
export function fileSpec(name: string): string {
  return `./${name}`;
}
