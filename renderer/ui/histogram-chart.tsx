import type { ReactNode } from 'react';

interface HistogramChartProps {
  label: string;
  counts: readonly number[];
  /** Bar heights by the logarithm, so that one tall bar does not flatten the rest. */
  logarithmic?: boolean;
  /** The start and the end of a shaded band, as fractions of the width. */
  band?: readonly [number, number];
  onPoint?(index: number | undefined): void;
}

export function HistogramChart(props: HistogramChartProps): ReactNode {
  const { counts, band, onPoint } = props;
  const scale = props.logarithmic ? Math.log1p : Number;
  const tallest = scale(Math.max(1, ...counts));
  const bars = counts.map((count, index) =>
    count > 0 ? `M${index} 100h1v${-Math.max(1.5, (100 * scale(count)) / tallest)}h-1z` : '',
  );
  const [from, to] = (band ?? [0, 0]).map((share) => Math.min(1, Math.max(0, share)));
  return (
    <svg
      role="img"
      className="histogram-chart"
      aria-label={props.label}
      viewBox={`0 0 ${counts.length} 100`}
      preserveAspectRatio="none"
      onPointerLeave={() => onPoint?.(undefined)}
      onPointerMove={({ clientX, currentTarget }) => {
        const { left, width } = currentTarget.getBoundingClientRect();
        const index = Math.floor(((clientX - left) / width) * counts.length);
        onPoint?.(Math.max(0, Math.min(counts.length - 1, index)));
      }}
    >
      <rect
        x={from! * counts.length}
        width={Math.max(0, to! - from!) * counts.length}
        height={100}
      />
      <path d={bars.join('')} />
    </svg>
  );
}
