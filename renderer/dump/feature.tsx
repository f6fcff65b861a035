import './dump.css';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { FORMATS, SOURCE_FORMATS, type SourceFormat } from '../../core/formats/table.ts';
import { notesOf } from '../../core/remedy.ts';
import { capitalized } from '../../core/text.ts';
import { sourceCommand, type Feature } from '../app/features.ts';
import { showPane } from '../app/panes.ts';
import { tabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tabs.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { explain, formatLabel, layoutFixes, RemedyButtons, type Fixes } from '../ui/remedies.tsx';
import { Callout } from '../ui/states.tsx';
import { attempt } from '../ui/toast.tsx';
import { DetailsPane } from './details-pane.tsx';
import { hasFormats, switchFormat } from './switch-format.ts';

/** The warnings that the user has hidden. Different ones show again. */
const dismissed = tabStore({ warnings: '' });

function fixesFor(tab: SourceTab): Fixes {
  if (!hasFormats(tab.source)) return {};
  const given = tab.source.hexText?.given;
  return {
    as: (format) => attempt(() => switchFormat(tab, format as SourceFormat)),
    ...layoutFixes((choice) =>
      attempt(() => switchFormat(tab, 'hex-text', { ...given, ...choice })),
    ),
  };
}

function Warnings({ tab }: { tab: SourceTab }): ReactNode {
  const { id, source } = tab;
  const [first, ...others] = notesOf(source);
  const all = source.warnings.join('\n');
  if (dismissed.use(id).warnings === all || first === undefined) return null;
  const fixes = fixesFor(tab);
  const actions = (
    <>
      <RemedyButtons trouble={first} fixes={fixes} />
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
      {explain(first, fixes)}
    </Callout>
  );
}

function FormatStatus({ tab }: { tab: SourceTab }): ReactNode {
  const { source } = tab;
  const other = source.format === 'raw' ? source.detectedFormat : 'raw';
  if (!hasFormats(source) || !other) return null;
  return (
    <>
      <span data-testid="source-format">{capitalized(formatLabel(source.format))}</span>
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
