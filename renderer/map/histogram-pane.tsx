import { useState, type ReactNode } from 'react';
import { delay } from '../../core/async.ts';
import { mixtureOf } from '../../core/map/counts.ts';
import { formatCount, formatSize } from '../../core/units.ts';
import { api } from '../app/backend.ts';
import { CancelButton, followJob, JobProgress } from '../app/jobs.tsx';
import { selectionOf } from '../app/selection.ts';
import type { SourceTab } from '../app/tabs.ts';
import { usePageRevision } from '../app/use-bytes.ts';
import { HEX_DIGITS } from '../hex/rows.tsx';
import { useAsync } from '../ui/async.ts';
import { Checkbox } from '../ui/fields.tsx';
import { HistogramChart } from '../ui/histogram-chart.tsx';
import { EmptyState, ErrorState, Fact } from '../ui/states.tsx';

/** A selection is counted only once the drag pauses. */
const DEBOUNCE_MILLISECONDS = 80;

export function HistogramPane({ tab }: { tab: SourceTab }): ReactNode {
  usePageRevision(tab.pages);
  const { id } = tab;
  const range = selectionOf(tab.view);
  // A reread does not restart the count of a whole process, which would then never end.
  const generation = tab.source.live && !range ? 0 : tab.pages.generation;
  const [logarithmic, setLogarithmic] = useState(false);
  const counting = useAsync([id, range, generation], async (task) => {
    await delay(DEBOUNCE_MILLISECONDS, task.signal);
    return followJob<'histogram'>(api.startHistogram({ id, range }), task);
  });
  const { value: counts, error, jobId } = counting;

  if (error?.code === 'cancelled') {
    return <EmptyState title="Stopped">Select bytes to count them.</EmptyState>;
  }
  if (error) return <ErrorState title="The bytes could not be counted" error={error} />;
  if (!counts) {
    return (
      <div className="state">
        <JobProgress jobId={jobId} label="Counting" />
        <CancelButton jobId={jobId} label="Stop" />
      </div>
    );
  }
  if (counts.every((count) => count === 0)) return <EmptyState title="No bytes can be read here" />;
  return (
    <Histogram {...{ counts, logarithmic }} selected={range?.size}>
      <Checkbox label="Logarithmic" value={logarithmic} onChange={setLogarithmic} />
    </Histogram>
  );
}

interface HistogramProps {
  /** The size of the selection, if that is what was counted. */
  selected?: bigint;
  counts: number[];
  logarithmic: boolean;
  children: ReactNode;
}

function Histogram({ selected, counts, logarithmic, children }: HistogramProps): ReactNode {
  const [hovered, setHovered] = useState<number>();
  const { total, entropy, zeros, text } = mixtureOf(counts);
  const byte = hovered ?? counts.indexOf(Math.max(...counts));
  const share = (count: number): string => `${((100 * count) / total).toFixed(1)}%`;
  return (
    <div className="byte-histogram">
      <div className="fill">
        <HistogramChart
          label="How often each byte value occurs"
          band={hovered === undefined ? undefined : [hovered / 256, (hovered + 1) / 256]}
          onPoint={setHovered}
          {...{ counts, logarithmic }}
        />
        <div className="histogram-axis mono muted" aria-hidden>
          {[0, 0x40, 0x80, 0xc0, 0xff].map((value) => (
            <span key={value}>{HEX_DIGITS[value]}</span>
          ))}
        </div>
      </div>
      <div className="stack">
        <dl className="facts">
          <Fact name={selected ? 'Selection' : 'Whole source'}>
            {formatSize(total)}
            {selected !== undefined && selected > total && '; the rest cannot be read'}
          </Fact>
          <Fact name="Entropy">{entropy.toFixed(2)} of 8 bits</Fact>
          <Fact name="Zeros">{share(zeros)}</Fact>
          <Fact name="Text">{share(text)}</Fact>
          <Fact name={hovered === undefined ? 'Commonest' : 'Byte'}>
            <span className="mono">{HEX_DIGITS[byte]}</span> × {formatCount(counts[byte]!)} (
            {share(counts[byte]!)})
          </Fact>
        </dl>
        {children}
      </div>
    </div>
  );
}
