import { ArrowLeft, ArrowRight, MoveRight } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import { formatAddress } from '../../core/numbers.ts';
import { INTERPRETED_BYTES, INTERPRETATIONS } from '../../core/values/interpretations.ts';
import { copyText } from '../app/backend.ts';
import { tabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tabs.ts';
import { useKnownBytes } from '../app/use-bytes.ts';
import { IconButton } from '../ui/button.tsx';
import { EmptyState } from '../ui/states.tsx';
import { attempt } from '../ui/toast.tsx';
import { jumpTo, histories, stepHistory } from './history.ts';
import { pointerIn } from './pointer.ts';
import { byteOrders, ByteOrderSwitch } from './words.tsx';

/** The size of the value under the mouse, whose bytes are marked in the view. */
export const hoveredValue = tabStore({ size: 0 });

export function InspectorPane({ tab }: { tab: SourceTab }): ReactNode {
  const { id } = tab;
  const { bytes, loading } = useKnownBytes(tab, tab.view.cursor, INTERPRETED_BYTES);
  const { littleEndian } = byteOrders.use(id);
  const { back, forward } = histories.use(id);
  const pointer = pointerIn(tab, bytes);
  return (
    <>
      <div className="control-bar">
        <ByteOrderSwitch id={id} />
        <span className="grow" />
        <div className="button-group">
          <IconButton
            icon={ArrowLeft}
            label="Back"
            disabled={back.length === 0}
            onClick={() => stepHistory(id, 'back')}
          />
          <IconButton
            icon={ArrowRight}
            label="Forward"
            disabled={forward.length === 0}
            onClick={() => stepHistory(id, 'forward')}
          />
        </div>
      </div>
      {bytes.length === 0 && !loading ? (
        <EmptyState title="No value">The byte at the cursor cannot be read.</EmptyState>
      ) : (
        <dl className="interpretations" aria-busy={loading}>
          <div>
            <dt className="hint">pointer</dt>
            <dd>
              <Value
                id={id}
                size={pointer?.size}
                text={pointer && formatAddress(pointer.address)}
              />
              {pointer?.place && (
                <button
                  type="button"
                  className="pointer-link link row"
                  aria-label={`Follow to ${pointer.place}`}
                  onClick={() => jumpTo(id, pointer.address)}
                >
                  <MoveRight />
                  {pointer.place}
                </button>
              )}
            </dd>
          </div>
          {INTERPRETATIONS.map(({ label, read }) => (
            <div key={label}>
              <dt className="hint">{label}</dt>
              <dd>
                <Value id={id} {...read(bytes, littleEndian)} />
              </dd>
            </div>
          ))}
        </dl>
      )}
    </>
  );
}

const Value = memo(function Value(props: { id: string; text?: string; size?: number }): ReactNode {
  const { id, text, size = 0 } = props;
  if (text === undefined) return <span className="muted">–</span>;
  return (
    <button
      type="button"
      className="interpretation"
      title="Copy"
      onClick={() => attempt(() => copyText(text, text))}
      onPointerEnter={() => hoveredValue.set(id, { size })}
      onPointerLeave={() => hoveredValue.set(id, { size: 0 })}
    >
      {text}
    </button>
  );
});
