import { Scan, ZoomIn, ZoomOut } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { pixelAddress, PIXELS, type FrameLayout } from '../../core/frames/layout.ts';
import type { Levels } from '../../core/frames/levels.ts';
import { describePixel } from '../../core/frames/samples.ts';
import { formatAddress } from '../../core/numbers.ts';
import { formatFloat } from '../../core/values/scalars.ts';
import type { Direction } from '../app/selection.ts';
import type { SourceTab } from '../app/tabs.ts';
import { useKnownBytes } from '../app/use-bytes.ts';
import { useAsync } from '../ui/async.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { TextField } from '../ui/fields.tsx';
import { HistogramChart } from '../ui/histogram-chart.tsx';
import { Callout } from '../ui/states.tsx';
import { useSize } from '../ui/use-size.ts';
import { frameForms, type FrameForm } from './frames.ts';
import { PictureView, type Point } from './picture-view.tsx';
import { measure, type Measurement } from './pictures.ts';

const MAX_ZOOM = 32;
/** A browser caps an element's size. */
const SHEET_LIMIT = 2 ** 23;
const MARGIN = 16;

/** The picture, with its levels and zoom below it. */
export function FrameView({ tab, layout }: { tab: SourceTab; layout: FrameLayout }): ReactNode {
  const { id } = tab;
  const form = frameForms.use(id);
  const [sizeRef, size] = useSize();
  const [hovered, setHovered] = useState<Point>();
  const probe =
    hovered && hovered.x < layout.width && hovered.y < layout.height ? hovered : undefined;

  const exactFit = Math.min(
    Math.max(1, (size?.width ?? 0) - MARGIN) / layout.width,
    Math.max(1, (size?.height ?? 0) - MARGIN) / layout.height,
  );
  // A whole zoom factor draws all pixels of a small frame at the same size.
  const fitting = exactFit > 1 ? Math.min(MAX_ZOOM, Math.floor(exactFit)) : exactFit;
  const most = Math.min(MAX_ZOOM, SHEET_LIMIT / Math.max(layout.width, layout.height));
  const zoom = Math.min(most, form.zoom ?? fitting);
  const frame = { id, generation: tab.pages.generation, layout };
  const measured = useAsync(size && [frame], () => measure(frame, fitting), { keepPrevious: true });
  const levels = measured.value && levelsOf(form, measured.value);

  function changeZoom(direction: Direction): void {
    const power = direction > 0 ? Math.floor(Math.log2(zoom)) + 1 : Math.ceil(Math.log2(zoom)) - 1;
    const next = Math.min(most, 2 ** power);
    frameForms.set(id, { zoom: next < Math.min(1, fitting) ? undefined : next });
  }

  return (
    <>
      {measured.value?.hasGaps && (
        <Callout tone="warning">
          The hatched pixels cannot be read, so this frame cannot be exported.
        </Callout>
      )}
      <div ref={sizeRef} className="frame-stage">
        {size && (
          <PictureView
            {...{ frame, levels, size, zoom, probe }}
            onProbe={setHovered}
            onZoom={changeZoom}
          />
        )}
      </div>
      <div className="control-bar frame-levels">
        <LevelsControls {...{ id, form, levels }} measurement={measured.value} />
        <div className="button-group">
          <IconButton icon={ZoomOut} label="Zoom out" onClick={() => changeZoom(-1)} />
          <span className="frame-zoom">{Number((zoom * 100).toPrecision(zoom < 1 ? 2 : 4))}%</span>
          <IconButton icon={ZoomIn} label="Zoom in" onClick={() => changeZoom(1)} />
          <IconButton
            icon={Scan}
            label="Fit the frame"
            onClick={() => frameForms.set(id, { zoom: undefined })}
          />
        </div>
        <span role="status" className="grow mono truncate frame-readout">
          {probe && <Readout {...{ tab, layout, probe }} />}
        </span>
      </div>
    </>
  );
}

function Readout(props: { tab: SourceTab; layout: FrameLayout; probe: Point }): ReactNode {
  const { tab, layout, probe } = props;
  const { size } = PIXELS[layout.pixel];
  const address = pixelAddress(layout, probe.x, probe.y);
  const { bytes, loading } = useKnownBytes(tab, address, size);
  const value = bytes.length === size ? describePixel(layout.pixel, bytes) : loading ? '…' : '??';
  return (
    <>
      ({probe.x}, {probe.y}) = {value} <span className="muted">at {formatAddress(address)}</span>
    </>
  );
}

const numberIn = (text: string): number | undefined =>
  text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined;

const short = (value: number): string =>
  formatFloat(Number.isInteger(value) ? value : Number(value.toPrecision(4)));

/** Each level is as typed, or else automatic. */
function levelsOf(form: FrameForm, { statistics }: Measurement): Levels {
  const { black, white } = statistics?.automatic ?? { black: 0, white: 1 };
  return { black: numberIn(form.black) ?? black, white: numberIn(form.white) ?? white };
}

interface LevelsControlsProps {
  id: string;
  form: FrameForm;
  levels?: Levels;
  measurement?: Measurement;
}

function LevelsControls({ id, form, levels, measurement }: LevelsControlsProps): ReactNode {
  const { statistics, sampled } = measurement ?? {};
  const field = (label: string, level: keyof Levels): ReactNode => (
    <TextField
      label={label}
      className="mono number-input"
      placeholder={levels && short(levels[level])}
      aria-invalid={form[level].trim() !== '' && numberIn(form[level]) === undefined}
      value={form[level]}
      onChange={(text) => frameForms.set(id, { [level]: text })}
    />
  );
  const { least = 0, most = 0 } = statistics ?? {};
  const share = (value = 0): number => (value - least) / (most - least || 1);
  return (
    <>
      <div className="frame-histogram">
        <HistogramChart
          label="Histogram of the pixels"
          logarithmic
          counts={statistics?.histogram ?? [0]}
          band={[share(levels?.black), share(levels?.white)]}
        />
        <p className="hint">
          <span>{statistics && short(least)}</span> <span>{sampled && 'sampled'}</span>{' '}
          <span>{statistics && short(most)}</span>
        </p>
      </div>
      {field('Black', 'black')}
      {field('White', 'white')}
      <Button
        aria-pressed={form.black === '' && form.white === ''}
        aria-label="Automatic levels"
        onClick={() => frameForms.set(id, { black: '', white: '' })}
      >
        Automatic
      </Button>
    </>
  );
}
