import { useState, type ReactNode } from 'react';
import {
  formatsFor,
  FRAME_FORMATS,
  frameRange,
  PIXELS,
  type FrameFormat,
  type FrameLayout,
} from '../../core/frames/layout.ts';
import { api, host } from '../app/backend.ts';
import type { SourceTab } from '../app/tabs.ts';
import { exportName } from '../save/file-name.ts';
import { openSaveDialog } from '../save/save-dialog.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Checkbox } from '../ui/fields.tsx';

const FORMATS: Record<FrameFormat, { label: string; hint: string }> = {
  png: { label: 'PNG', hint: 'For image tools. 16-bit grey stays 16-bit.' },
  pgm: { label: 'PGM', hint: 'Grey only, not compressed.' },
  npy: { label: 'NumPy .npy', hint: 'For numpy.load. The only one that holds floats.' },
};

interface ExportDialogProps {
  tab: SourceTab;
  layout: FrameLayout;
  close(): void;
}

export function ExportDialog({ tab, layout, close }: ExportDialogProps): ReactNode {
  const possible = formatsFor(layout.pixel);
  const [chosen, setChosen] = useState(possible[0]!);

  async function run(): Promise<void> {
    const suggestedName = exportName(tab.source, frameRange(layout), chosen);
    const picked = await host().pickDestination({ title: 'Export the frame', suggestedName });
    if (typeof picked !== 'object') return;
    const { destination, replaces: force } = picked;
    // The file's extension wins over the chosen format, so that the two never disagree.
    const named = FRAME_FORMATS.find((format) => destination.toLowerCase().endsWith(`.${format}`));
    await api.exportFrame({ id: tab.id, layout, format: named ?? chosen, destination, force });
    close();
  }

  function saveRaw(): void {
    close();
    openSaveDialog(tab, frameRange(layout));
  }

  return (
    <Dialog
      title="Export the frame"
      submit={{ label: 'Export…', run }}
      actions={<Button onClick={saveRaw}>Save its raw bytes…</Button>}
    >
      <p>
        {layout.width} × {layout.height} pixels, {PIXELS[layout.pixel].label}. Every value is
        written as it is: the levels are not applied.
      </p>
      <div role="radiogroup" aria-label="Format" className="stack">
        {FRAME_FORMATS.map((format) => (
          <Checkbox
            key={format}
            type="radio"
            name="format"
            disabled={!possible.includes(format)}
            value={format === chosen}
            onChange={() => setChosen(format)}
            {...FORMATS[format]}
          />
        ))}
      </div>
    </Dialog>
  );
}
