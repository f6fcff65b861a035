import { LocateFixed, StepBack, StepForward } from 'lucide-react';
import type { KeyboardEvent, ReactNode } from 'react';
import {
  frameRange,
  PIXEL_FORMATS,
  PIXELS,
  rowSize,
  type FrameLayout,
} from '../../core/frames/layout.ts';
import type { WidthSuggestion } from '../../core/frames/widths.ts';
import { rangeEnd } from '../../core/memory/range.ts';
import { extentOf } from '../../core/memory/source.ts';
import { formatAddress, leadingZeroWarning } from '../../core/numbers.ts';
import type { SourceTab } from '../app/tabs.ts';
import { addressWarning } from '../navigate/address.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { showDialog } from '../ui/dialog.tsx';
import { SelectField, TextField } from '../ui/fields.tsx';
import { ExportDialog } from './export-dialog.tsx';
import { frameForms, placeAtCursor, type FrameForm } from './frames.ts';

interface LayoutControlsProps {
  tab: SourceTab;
  form: FrameForm;
  layout?: FrameLayout;
  suggestions: readonly WidthSuggestion[];
}

export function LayoutControls({ tab, form, layout, suggestions }: LayoutControlsProps): ReactNode {
  const change = (changes: Partial<FrameForm>): void => frameForms.set(tab.id, changes);

  function countField(label: string, name: 'width' | 'height' | 'stride'): ReactNode {
    function stepByArrow(event: KeyboardEvent): void {
      const by = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!by || !layout) return;
      event.preventDefault();
      change({ [name]: String(Math.max(1, layout[name] + by)) });
    }
    return (
      <TextField
        label={label}
        className="mono number-input"
        title={name === 'stride' ? 'Bytes from one row to the next' : undefined}
        placeholder={layout && String(layout[name])}
        value={form[name]}
        onChange={(text) => change({ [name]: text })}
        onKeyDown={stepByArrow}
      />
    );
  }

  function stepButton(icon: typeof StepBack, label: string, frames: bigint): ReactNode {
    if (!layout) return <IconButton {...{ icon, label }} disabled />;
    const { width, height, stride } = layout;
    const address = layout.address + frames * BigInt(stride) * BigInt(height);
    const extent = extentOf(tab.source.regions);
    const end = rangeEnd(frameRange({ ...layout, address }));
    const shape = { width: String(width), height: String(height), stride: strideText(layout) };
    return (
      <IconButton
        {...{ icon, label }}
        disabled={address < extent.address || end > rangeEnd(extent)}
        onClick={() => change({ ...shape, start: formatAddress(address) })}
      />
    );
  }

  const strideText = ({ width, stride }: WidthSuggestion): string =>
    stride === rowSize({ width, pixel: form.pixel }) ? '' : String(stride);
  const warning =
    addressWarning(form.start ?? '') ??
    [form.width, form.height, form.stride].map(leadingZeroWarning).find(Boolean);
  return (
    <div className="control-bar">
      <div className="button-group">
        <TextField
          label="Start"
          className="mono frame-start"
          value={form.start ?? ''}
          onChange={(start) => change({ start, size: undefined })}
        />
        <IconButton
          icon={LocateFixed}
          label="Start at the selection or the cursor"
          onClick={() => change(placeAtCursor(tab))}
        />
        {stepButton(StepBack, 'Previous frame', -1n)}
        {stepButton(StepForward, 'Next frame', 1n)}
      </div>
      <SelectField
        label="Pixel format"
        hideLabel
        options={PIXEL_FORMATS}
        labelOf={(pixel) => PIXELS[pixel].label}
        value={form.pixel}
        onChange={(pixel) => change({ pixel, black: '', white: '' })}
      />
      {countField('Width', 'width')}
      {countField('Height', 'height')}
      {countField('Stride', 'stride')}
      <div role="group" aria-label="Likely widths" className="button-group frame-likely">
        {suggestions.length > 0 && <span className="muted">Likely</span>}
        {suggestions.map((suggestion) => (
          <Button
            key={suggestion.stride}
            variant="quiet"
            aria-pressed={layout?.width === suggestion.width && layout.stride === suggestion.stride}
            onClick={() =>
              change({ width: String(suggestion.width), stride: strideText(suggestion) })
            }
          >
            {suggestion.width}
          </Button>
        ))}
      </div>
      <Button
        disabled={!layout}
        onClick={() => showDialog((close) => <ExportDialog {...{ tab, close }} layout={layout!} />)}
      >
        Export…
      </Button>
      {warning && (
        <p role="status" className="hint warning">
          {warning}
        </p>
      )}
    </div>
  );
}
