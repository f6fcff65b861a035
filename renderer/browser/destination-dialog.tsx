import { useState, type ReactNode } from 'react';
import { DOWNLOAD_PREFIX, type Offers } from '../../core/api/agent.ts';
import type { PickedDestination } from '../../core/api/host.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Checkbox, TextField } from '../ui/fields.tsx';
import { Callout } from '../ui/states.tsx';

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
  const fileName = name.startsWith(DOWNLOAD_PREFIX) ? `./${name}` : name;
  const submit = {
    label: downloads ? 'Download' : replaces ? 'Replace' : 'Save',
    disabled: name === '',
    run: () => close({ destination: downloads ? DOWNLOAD_PREFIX + name : fileName, replaces }),
  };
  return (
    <Dialog title={title} onClose={close} submit={submit}>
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
