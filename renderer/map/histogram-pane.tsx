import { useCallback, useState, type ReactNode } from 'react';
import { delay } from '../../core/cancel.ts';
import { mixtureOf } from '../../core/map/counts.ts';
import { formatCount, formatSize } from '../../core/units.ts';
import { api } from '../app/backend.ts';
import { selectionOf } from '../app/selection.ts';
import type { SourceTab } from '../app/tab-types.ts';
import { attempt } from '../app/toasts.ts';
import { usePageRevision } from '../app/use-bytes.ts';
import { HEX_DIGITS } from '../hex/rows.tsx';
import { HistogramChart } from '../inspect/histogram-chart.tsx';
import { JobProgress } from '../jobs/job-progress.tsx';
import { useOwnJob } from '../jobs/own-job.ts';
import { Button } from '../ui/button.tsx';
import { Checkbox } from '../ui/fields.tsx';
import { EmptyState, ErrorState } from '../ui/states.tsx';

/** A selection that is being dragged is counted once it rests. */
const REST_MILLISECONDS = 80;

export function HistogramPane({ tab }: { tab: SourceTab }): ReactNode {
  usePageRevision(tab.pages);
  const { id } = tab;
  const { address, size } = selectionOf(tab.view) ?? {};
  // A whole process would be reread sooner than it could be counted.
  const generation = tab.source.live && !size ? 0 : tab.pages.generation;
  const [logarithmic, setLogarithmic] = useState(false);
  const start = useCallback(
    async (signal: AbortSignal) => {
      await delay(REST_MILLISECONDS, signal);
      return api.startHistogram({ id, range: size ? { address: address!, size } : undefined });
    },
    // oxlint-disable-next-line exhaustive-deps -- New bytes are counted anew.
    [id, address, size, generation],
  );
  const { result: counts, error, jobId } = useOwnJob<'histogram'>(start);

  if (error?.code === 'cancelled') {
    return <EmptyState title="Stopped">Select bytes to count them.</EmptyState>;
  }
  if (error) return <ErrorState title="The bytes could not be counted" error={error} />;
  if (!counts) {
    return (
      <div className="state">
        <JobProgress jobId={jobId} label="Counting" />
        {jobId && <Button onClick={() => attempt(() => api.cancelJob({ jobId }))}>Stop</Button>}
      </div>
    );
  }
  if (counts.every((count) => count === 0)) return <EmptyState title="No bytes can be read here" />;
  return (
    <Histogram {...{ counts, logarithmic }} selected={size}>
      <Checkbox label="Logarithmic" checked={logarithmic} onChange={setLogarithmic} />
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
  const [pointed, setPointed] = useState<number>();
  const { total, entropy, zeros, text } = mixtureOf(counts);
  const byte = pointed ?? counts.indexOf(Math.max(...counts));
  const share = (count: number): string => `${((100 * count) / total).toFixed(1)}%`;
  return (
    <div className="byte-histogram">
      <div className="fill">
        <HistogramChart
          label="How often each byte value occurs"
          band={pointed === undefined ? undefined : [pointed / 256, (pointed + 1) / 256]}
          onPoint={setPointed}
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
          <dt>{selected ? 'Selection' : 'Whole source'}</dt>
          <dd>
            {formatSize(total)}
            {selected !== undefined && selected > total && '; the rest cannot be read'}
          </dd>
          <dt>Entropy</dt>
          <dd>{entropy.toFixed(2)} of 8 bits</dd>
          <dt>Zeros</dt>
          <dd>{share(zeros)}</dd>
          <dt>Text</dt>
          <dd>{share(text)}</dd>
          <dt>{pointed === undefined ? 'Commonest' : 'Byte'}</dt>
          <dd>
            <span className="mono">{HEX_DIGITS[byte]}</span> × {formatCount(counts[byte]!)} (
            {share(counts[byte]!)})
          </dd>
        </dl>
        {children}
      </div>
    </div>
  );
}
