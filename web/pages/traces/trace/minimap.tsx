import { ChevronLeft, ChevronRight, Maximize2, ZoomIn, ZoomOut } from 'lucide-react';
import { type PointerEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { IconButton } from '../../../components/button.tsx';
import { formatDuration } from '../../../format/numbers.ts';
import type { SpanTree } from '../model/span-tree.ts';
import { fitted, placeOf, type Stretch, scaled } from '../model/timeline.ts';
import { barColor } from './span-row.tsx';

export interface MinimapProps {
  readonly tree: SpanTree;
  readonly whole: Stretch;
  readonly view: Stretch;
  onZoom(view: Stretch): void;
}

/** Drawn once at this size, and stretched to fit. */
const [WIDTH, HEIGHT] = [1600, 72];
/** Of the whole trace. A shorter drag was meant as a click. */
const LEAST_DRAG = 0.004;

/** The whole trace in small. A drag zooms to a part, and a drag of that part moves it. */
export function Minimap({ tree, whole, view, onZoom }: MinimapProps): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => draw(canvas.current?.getContext('2d'), tree, whole), [tree, whole]);
  const [drag, setDrag] = useState<{ from: number; to: number }>();
  const length = view.end - view.start;
  const isZoomed = length < whole.end;
  const moved = (byMs: number): Stretch => fitted({ start: view.start + byMs, end: view.end + byMs }, whole);
  const dragged = (): Stretch => {
    if (!drag || Math.abs(drag.to - drag.from) < whole.end * LEAST_DRAG) return view;
    const { from, to } = drag;
    if (isZoomed && from >= view.start && from <= view.end) return moved(to - from);
    return { start: Math.min(from, to), end: Math.max(from, to) };
  };
  const timeAt = ({ clientX, currentTarget }: PointerEvent): number => {
    const { left, width } = currentTarget.getBoundingClientRect();
    return Math.min(Math.max((clientX - left) / width, 0), 1) * whole.end;
  };
  const shown = dragged();

  return (
    <div className="flex shrink-0 items-center gap-2 border-b py-1.5 pr-4 pl-4">
      <div
        role="img"
        aria-label={`Minimap, showing ${formatDuration(view.start)} to ${formatDuration(view.end)}`}
        title="Drag to zoom"
        className="relative h-9 min-w-0 flex-1 cursor-crosshair touch-none select-none overflow-hidden rounded-sm bg-canvas"
        onPointerDown={(event) => {
          if (event.button !== 0) return;
          event.currentTarget.setPointerCapture(event.pointerId);
          setDrag({ from: timeAt(event), to: timeAt(event) });
        }}
        onPointerMove={(event) => drag && setDrag({ ...drag, to: timeAt(event) })}
        onPointerUp={() => onZoom(shown)}
        onLostPointerCapture={() => setDrag(undefined)}
      >
        <canvas ref={canvas} width={WIDTH} height={HEIGHT} className="size-full" />
        {shown.end - shown.start < whole.end && (
          <div
            className="absolute inset-y-0 cursor-grab rounded-xs border border-accent shadow-[0_0_0_100vw] shadow-surface/55"
            style={placeOf(shown, whole)}
          />
        )}
      </div>
      <div className="flex">
        <IconButton icon={ZoomIn} label="Zoom in" onClick={() => onZoom(scaled(view, 0.5))} />
        <IconButton
          icon={ZoomOut}
          label="Zoom out"
          disabled={!isZoomed}
          onClick={() => onZoom(scaled(view, 2))}
        />
        <IconButton
          icon={ChevronLeft}
          label="Earlier"
          disabled={!isZoomed}
          onClick={() => onZoom(moved(-length / 2))}
        />
        <IconButton
          icon={ChevronRight}
          label="Later"
          disabled={!isZoomed}
          onClick={() => onZoom(moved(length / 2))}
        />
        <IconButton
          icon={Maximize2}
          label="Show the whole trace"
          disabled={!isZoomed}
          onClick={() => onZoom(whole)}
        />
      </div>
    </div>
  );
}

function draw(
  context: CanvasRenderingContext2D | null | undefined,
  { nodes }: SpanTree,
  whole: Stretch,
): void {
  if (!context) return;
  context.clearRect(0, 0, WIDTH, HEIGHT);
  const step = Math.min(8, (HEIGHT - 4) / nodes.length);
  const top = (HEIGHT - step * nodes.length) / 2;
  // Failures go on last and thicker, so that one among thousands still shows.
  for (const node of nodes.toSorted((a, b) => Number(a.isFailed) - Number(b.isFailed))) {
    const least = node.isFailed ? 4 : 2;
    const [left, right] = [(node.start / whole.end) * WIDTH, (node.end / whole.end) * WIDTH];
    context.fillStyle = barColor(node);
    const [width, height] = [Math.max(right - left, least), Math.max(step * 0.6, least)];
    context.fillRect(Math.min(left, WIDTH - least), top + node.index * step, width, height);
  }
}
