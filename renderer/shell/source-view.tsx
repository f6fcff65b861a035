import { Group, Panel, Separator, type LayoutChangedMeta } from 'react-resizable-panels';
import type { ReactNode } from 'react';
import { features, useFeatureRevision, viewMode, type Pane } from '../app/features.ts';
import { bringToFront, frontPane, hidePane, openPanes, usePanes } from '../app/panes.ts';
import type { SourceTab } from '../app/tabs.ts';
import { ErrorBoundary } from '../ui/states.tsx';
import { TabList } from '../ui/tab-list.tsx';

/** In pixels. They follow the user's dragging, from tab to tab. */
const sizes: Record<Pane['side'], number> = { left: 232, right: 280, bottom: 200 };

/** Room for the shortest row of bytes after the longest address, and for the scrollbar. */
const VIEW_MIN_WIDTH = 350;

/** Panel sizes are shares of their group; the pixels are what should carry over. */
function rememberSizes(_layout: unknown, { isUserInteraction }: LayoutChangedMeta): void {
  if (!isUserInteraction) return;
  requestAnimationFrame(() => {
    for (const pane of document.querySelectorAll<HTMLElement>('.pane')) {
      const side = pane.dataset.side as Pane['side'];
      sizes[side] = side === 'bottom' ? pane.offsetHeight : pane.offsetWidth;
    }
  });
}

export function SourceView({ tab }: { tab: SourceTab }): ReactNode {
  usePanes();
  useFeatureRevision();
  const { Component } = viewMode(tab.mode);
  const has = (side: Pane['side']): boolean => openPanes(tab, side).length > 0;
  return (
    <>
      {features().map(({ Banner }, index) => Banner && <Banner key={index} tab={tab} />)}
      <Group className="panels" onLayoutChanged={rememberSizes}>
        {has('left') && <Side side="left" tab={tab} />}
        {has('left') && <Separator className="splitter" aria-label="Left pane size" />}
        <Panel id="middle" minSize={VIEW_MIN_WIDTH}>
          <Group orientation="vertical" onLayoutChanged={rememberSizes}>
            <Panel id="view" minSize="25%" className="panel">
              <ErrorBoundary key={tab.mode}>
                <Component tab={tab} />
              </ErrorBoundary>
            </Panel>
            {has('bottom') && <Separator className="splitter" aria-label="Bottom pane size" />}
            {has('bottom') && <Side side="bottom" tab={tab} />}
          </Group>
        </Panel>
        {has('right') && <Separator className="splitter" aria-label="Right pane size" />}
        {has('right') && <Side side="right" tab={tab} />}
      </Group>
    </>
  );
}

function Side({ side, tab }: { side: Pane['side']; tab: SourceTab }): ReactNode {
  const front = frontPane(tab, side)!;
  return (
    <Panel
      id={side}
      className="panel"
      defaultSize={sizes[side]}
      minSize={side === 'bottom' ? 70 : 150}
      groupResizeBehavior="preserve-pixel-size"
    >
      <section className="pane fill" aria-label={front.title} data-side={side}>
        <TabList
          label={`Panes on the ${side}`}
          className="pane-tabs"
          tabs={openPanes(tab, side)}
          activeId={front.id}
          onActivate={(id) => bringToFront(side, id)}
          onClose={hidePane}
        />
        <div className="fill pane-body">
          <ErrorBoundary key={front.id}>
            <front.Component tab={tab} />
          </ErrorBoundary>
        </div>
      </section>
    </Panel>
  );
}
