import './map.css';
import type { ReactNode } from 'react';
import { sourceCommand, stepCommands, type Feature } from '../app/features.ts';
import { JobProgress } from '../app/jobs.tsx';
import type { Direction } from '../app/selection.ts';
import { goTo } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { Button } from '../ui/button.tsx';
import { explain } from '../ui/remedies.tsx';
import { notify } from '../ui/toast.tsx';
import { HistogramPane } from './histogram-pane.tsx';
import { MapStrip } from './map-strip.tsx';
import { buildMap, maps, nextBoundary, summaryAt, useMapShown } from './maps.ts';

function Status({ tab }: { tab: SourceTab }): ReactNode {
  const { thorough, jobId, error } = maps.use(tab.id);
  if (error) {
    return (
      <Button
        variant="quiet"
        className="warning"
        title={explain(error)}
        onClick={() => buildMap(tab)}
      >
        The map failed. Try again
      </Button>
    );
  }
  if (!thorough || !jobId) return null;
  return (
    <div className="row">
      Mapping
      <JobProgress jobId={jobId} label="Mapping" brief />
      <Button variant="quiet" onClick={() => maps.cancelTask(tab.id)}>
        Stop
      </Button>
    </div>
  );
}

function goToBoundary({ id, view }: SourceTab, direction: Direction): void {
  const map = maps.get(id);
  const boundary = nextBoundary(map, view.cursor, direction);
  if (boundary === undefined) return notify('The map shows no further change in that direction.');
  goTo(id, boundary);
  notify(`${summaryAt(map, boundary)!.kind} from about this address on.`);
}

export default {
  commands: [
    ...stepCommands({
      noun: 'change in the map',
      ids: ['map-edge-F4', 'map-edge-Shift+F4'],
      order: 440,
      keys: [['F4'], ['Shift+F4']],
      enabled: () => useMapShown.getState(),
      run: goToBoundary,
    }).map(sourceCommand),
    sourceCommand({
      id: 'map',
      label: 'Map beside the scrollbar',
      menu: 'View',
      order: 450,
      checked: () => useMapShown.getState(),
      run: () => useMapShown.setState((shown) => !shown, true),
    }),
    sourceCommand({
      id: 'map-everything',
      label: 'Map every byte',
      menu: 'View',
      order: 460,
      run(tab) {
        useMapShown.setState(true, true);
        return buildMap(tab, true);
      },
    }),
  ],
  panes: [
    { id: 'histogram', title: 'Histogram', side: 'bottom', order: 50, Component: HistogramPane },
  ],
  jobs: { map: 'hidden', histogram: 'hidden' },
  watch: [useMapShown],
  Strip: MapStrip,
  Status,
} satisfies Feature;
