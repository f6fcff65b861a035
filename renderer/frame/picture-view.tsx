import {
  useEffect,
  useEffectEvent,
  useLayoutEffect,
  useRef,
  useState,
  type KeyboardEvent,
  type MouseEvent,
  type ReactNode,
} from 'react';
import { pixelAddress, PIXELS } from '../../core/frames/layout.ts';
import { paintPicture, type Levels } from '../../core/frames/levels.ts';
import type { Direction } from '../app/selection.ts';
import { goTo } from '../app/sources.ts';
import { useAsync } from '../ui/async.ts';
import { explain } from '../ui/remedies.tsx';
import { Callout } from '../ui/states.tsx';
import type { Size } from '../ui/use-size.ts';
import { cutFor, readPicture, type FrameSnapshot } from './pictures.ts';

export interface Point {
  x: number;
  y: number;
}

const MOVES: Record<string, Point | undefined> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
const LONG_MOVE = 32;
/** Pixels of wheel movement per zoom step. */
const WHEEL_STEP = 50;

interface PictureViewProps {
  frame: FrameSnapshot;
  /** Nothing is drawn until they are known. */
  levels?: Levels;
  size: Size;
  zoom: number;
  probe?: Point;
  onProbe(point: Point): void;
  onZoom(direction: Direction): void;
}

/** Scrolls over the zoomed frame, and reads only the pixels that show. */
export function PictureView(props: PictureViewProps): ReactNode {
  const { frame, levels, size, zoom, probe, onProbe, onZoom } = props;
  const { layout } = frame;
  const scroller = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const marker = useRef<HTMLDivElement>(null);
  // With the zoom that it was scrolled at, so that another zoom can keep the same spot in sight.
  const [scroll, setScroll] = useState({ left: 0, top: 0, zoom });

  const box = new DOMRect(scroll.left, scroll.top, size.width, size.height);
  const cut = cutFor(layout, zoom, box);
  const { value, error, isCurrent } = useAsync(
    [frame, cut],
    async () => ({ cut, picture: await readPicture(frame, cut) }),
    { keepPrevious: true },
  );

  // This mounts after `focusMainView` has run, so it takes the focus, unless a control is in use.
  useEffect(() => {
    if (!document.activeElement?.matches(':focus-visible')) scroller.current!.focus();
  }, []);

  const { black, white } = levels ?? {};
  useLayoutEffect(() => {
    if (!value || black === undefined || white === undefined) return;
    const image = new ImageData(value.cut.columns, value.cut.rows);
    paintPicture(value.picture, { black, white }, image.data);
    canvas.current!.getContext('2d')!.putImageData(image, 0, 0);
  }, [value, black, white]);

  useLayoutEffect(() => {
    if (scroll.zoom === zoom) return;
    const element = scroller.current!;
    const keep = (scrolled: number, shown: number, side: number, at?: number): number => {
      const margin = Math.max(0, shown - side * scroll.zoom) / 2;
      const pixel = at === undefined ? (scrolled + shown / 2 - margin) / scroll.zoom : at + 0.5;
      const onScreen = Math.min(shown, Math.max(0, pixel * scroll.zoom + margin - scrolled));
      return pixel * zoom - onScreen;
    };
    element.scrollTo(
      keep(scroll.left, size.width, layout.width, probe?.x),
      keep(scroll.top, size.height, layout.height, probe?.y),
    );
    setScroll({ left: element.scrollLeft, top: element.scrollTop, zoom });
  }, [scroll, zoom, size, layout, probe]);

  // React's own wheel listener is passive, and could not keep the page from zooming.
  const wheelDelta = useRef(0);
  const onWheel = useEffectEvent((event: WheelEvent) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    if (Math.abs((wheelDelta.current += event.deltaY)) < WHEEL_STEP) return;
    onZoom(wheelDelta.current < 0 ? 1 : -1);
    wheelDelta.current = 0;
  });
  useEffect(() => {
    const element = scroller.current!;
    element.addEventListener('wheel', onWheel, { passive: false });
    return () => element.removeEventListener('wheel', onWheel);
  }, []);

  const within = ({ x, y }: Point): Point => ({
    x: Math.max(0, Math.min(layout.width - 1, Math.floor(x))),
    y: Math.max(0, Math.min(layout.height - 1, Math.floor(y))),
  });

  function pointOf({ clientX, clientY, currentTarget }: MouseEvent): Point {
    const { left, top } = currentTarget.getBoundingClientRect();
    return within({ x: (clientX - left) / zoom, y: (clientY - top) / zoom });
  }

  function showBytes({ x, y }: Point): void {
    goTo(frame.id, {
      address: pixelAddress(layout, x, y),
      size: BigInt(PIXELS[layout.pixel].size),
    });
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const move = MOVES[event.key];
    const from = probe ?? within({ x: scroll.left / zoom, y: scroll.top / zoom });
    const far = event.shiftKey ? LONG_MOVE : 1;
    if (move) onProbe(within({ x: from.x + move.x * far, y: from.y + move.y * far }));
    else if (event.key === 'Enter') showBytes(from);
    else if (['+', '=', '-'].includes(event.key)) onZoom(event.key === '-' ? -1 : 1);
    else return;
    event.preventDefault();
    const nearest = { block: 'nearest', inline: 'nearest' } as const;
    if (move) requestAnimationFrame(() => marker.current?.scrollIntoView(nearest));
  }

  const placed = (x: number, y: number, width: number, height: number): object => ({
    left: x * zoom,
    top: y * zoom,
    width: width * zoom,
    height: height * zoom,
  });
  const shown = value?.cut ?? cut;
  /* oxlint-disable no-noninteractive-element-interactions, no-noninteractive-tabindex, no-static-element-interactions, click-events-have-key-events -- The picture is a widget with keys of its own. */
  return (
    <div
      ref={scroller}
      role="application"
      tabIndex={0}
      className="frame-scroller"
      data-main-focus
      aria-label={`Frame of ${layout.width} × ${layout.height} pixels. Arrow keys move, Enter shows the bytes.`}
      aria-busy={!isCurrent || !levels}
      onKeyDown={onKeyDown}
      onScroll={({ currentTarget: { scrollLeft: left, scrollTop: top } }) =>
        setScroll({ left, top, zoom })
      }
    >
      {error ? (
        <Callout tone="error">{explain(error)}</Callout>
      ) : (
        <div
          className="frame-sheet"
          style={{ width: layout.width * zoom, height: layout.height * zoom }}
          onPointerMove={(event) => onProbe(pointOf(event))}
          onClick={(event) => showBytes(pointOf(event))}
        >
          <canvas
            ref={canvas}
            width={shown.columns}
            height={shown.rows}
            style={{
              ...placed(shown.x, shown.y, shown.columns * shown.step, shown.rows * shown.step),
              imageRendering: zoom >= 1 ? 'pixelated' : 'auto',
            }}
          />
          {probe && (
            <div ref={marker} className="frame-probe" style={placed(probe.x, probe.y, 1, 1)} />
          )}
        </div>
      )}
    </div>
  );
}
