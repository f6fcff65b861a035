import './dump.css';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { FORMATS, SOURCE_FORMATS } from '../../core/formats/names.ts';
import { sourceCommand, type Feature } from '../app/features.ts';
import { showPane } from '../app/panes.ts';
import { tabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tabs.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Callout } from '../ui/states.tsx';
import { capitalized, inWindowWords } from '../ui/text.ts';
import { attempt } from '../ui/toast.tsx';
import { DetailsPane } from './details-pane.tsx';
import { formatLabel, hasFormats, switchFormat } from './switch-format.ts';

/** The warnings that the user has hidden. Different ones show again. */
const dismissed = tabStore({ warnings: '' });

function Warnings({ tab: { id, source } }: { tab: SourceTab }): ReactNode {
  const [first, ...others] = source.warnings;
  const all = source.warnings.join('\n');
  if (dismissed.use(id).warnings === all || first === undefined) return null;
  const actions = (
    <>
      {others.length > 0 && (
        <Button onClick={() => showPane('details')}>{others.length} more</Button>
      )}
      <IconButton
        icon={X}
        label="Hide the warning"
        onClick={() => dismissed.set(id, { warnings: all })}
      />
    </>
  );
  return (
    <Callout tone="warning" actions={actions}>
      {inWindowWords(first)}
    </Callout>
  );
}

function FormatStatus({ tab }: { tab: SourceTab }): ReactNode {
  const { source } = tab;
  const other = source.format === 'raw' ? source.detectedFormat : 'raw';
  if (!hasFormats(source) || !other) return null;
  return (
    <>
      <span data-testid="source-format">{capitalized(formatLabel(source))}</span>
      <Button onClick={() => attempt(() => switchFormat(tab, other))}>
        {other === 'raw' ? 'Show the raw file' : `Show as ${FORMATS[other].label}`}
      </Button>
    </>
  );
}

export default {
  panes: [
    {
      id: 'details',
      title: 'Details',
      side: 'left',
      order: 20,
      openByDefault: ({ source }) => source.format !== 'raw' && source.regions.length > 1,
      Component: DetailsPane,
    },
  ],
  commands: SOURCE_FORMATS.map((format) =>
    sourceCommand({
      id: `format-${format}`,
      label: capitalized(FORMATS[format].label),
      menu: 'View',
      submenu: 'Read as',
      order: 490,
      enabled: ({ source }) => hasFormats(source),
      checked: ({ source }) => source.format === format,
      run: (tab) => switchFormat(tab, format),
    }),
  ),
  Banner: Warnings,
  Status: FormatStatus,
} satisfies Feature;
