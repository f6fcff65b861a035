// The frame view shows bytes as a picture. frames.ts turns the form's text into a `FrameLayout`,
// with defaults for blank fields. A frame can be far larger than the screen, so `PictureView` reads
// only a cut of it: the visible tiles, and when zoomed out only every n-th pixel (pictures.ts).
// Black and white levels are applied in the page, so changing them reads nothing.

import './frame.css';
import { Image } from 'lucide-react';
import { useEffectEvent, useLayoutEffect, type ReactNode } from 'react';
import { sourceCommand, type Feature } from '../app/features.ts';
import { updateTab, type SourceTab } from '../app/tabs.ts';
import { usePageRevision } from '../app/use-bytes.ts';
import { useAsync } from '../ui/async.ts';
import { tryParse } from '../ui/fields.tsx';
import { EmptyState, ErrorState, Loading } from '../ui/states.tsx';
import { FrameView } from './frame-view.tsx';
import {
  availableRange,
  frameForms,
  initialPlace,
  layoutOf,
  placeAtCursor,
  type FrameForm,
} from './frames.ts';
import { LayoutControls } from './layout-controls.tsx';
import { likelyWidths } from './pictures.ts';

function FrameMode({ tab }: { tab: SourceTab }): ReactNode {
  const form = frameForms.use(tab.id);
  const isEmpty = tab.source.regions.length === 0;
  const place = useEffectEvent(() => frameForms.set(tab.id, initialPlace(tab)));
  const isPlaced = form.start !== undefined;
  useLayoutEffect(() => {
    if (!isEmpty) place();
  }, [tab.id, tab.view, isPlaced, isEmpty]);
  if (isEmpty) return <EmptyState title="No bytes to show" />;
  return isPlaced && <Frame key={tab.id} tab={tab} form={form} />;
}

function Frame({ tab, form }: { tab: SourceTab; form: FrameForm }): ReactNode {
  usePageRevision(tab.pages);
  const available = tryParse(() => availableRange(tab, form)).value;
  const likely = useAsync(
    [available, form.pixel],
    async () => (available ? likelyWidths(tab.id, available, form.pixel) : []),
    { keepPrevious: true },
  );
  const suggestions = (likely.isCurrent && likely.value) || [];
  const isDetecting = !likely.isCurrent && form.width.trim() === '';
  const { value: layout, error } = isDetecting
    ? {}
    : tryParse(() => layoutOf(tab, form, suggestions[0]));
  return (
    <div className="fill scrolls">
      <LayoutControls {...{ tab, form, layout, suggestions }} />
      {isDetecting && <Loading>Looking for the width…</Loading>}
      {error && <ErrorState title="This frame cannot be shown" error={error} />}
      {layout && <FrameView {...{ tab, layout }} />}
    </div>
  );
}

export default {
  modes: [{ id: 'frame', label: 'Frame', order: 10, Component: FrameMode }],
  commands: [
    sourceCommand({
      id: 'frame-here',
      label: 'Show a frame from here',
      menu: 'Tools',
      order: 410,
      icon: Image,
      contextMenu: true,
      run(tab) {
        frameForms.set(tab.id, { ...placeAtCursor(tab), height: '' });
        updateTab(tab.id, { mode: 'frame' });
      },
    }),
  ],
} satisfies Feature;
