import type UPlot from 'uplot';
import type { TraceSummary } from '../../../../shared/traces/trace-schemas.ts';
import { tints } from '../../../charts/colors.ts';
import { type PlotOptions, timeAxis, valueAxis } from '../../../charts/plot.tsx';
import { formatDuration } from '../../../format/numbers.ts';
import type { Period } from '../../../state/time-range.ts';

/** A trace, and where its mark is in the window. */
export interface Hover {
  readonly trace: TraceSummary;
  readonly x: number;
  readonly y: number;
}

/** A drag along one axis leaves the other as it was. */
export interface Selection {
  readonly period?: Period;
  readonly durations?: { readonly leastMs: number; readonly mostMs: number };
}

export interface Scatter {
  /** The later are drawn over the earlier. */
  readonly traces: readonly TraceSummary[];
  readonly period: Period;
  onHover(hover: Hover | undefined): void;
  onOpen(trace: TraceSummary): void;
  onSelect(selection: Selection): void;
}

interface Point {
  readonly trace: TraceSummary;
  readonly timeMs: number;
  readonly durationMs: number;
}

/** A log scale has no place for zero. */
const LEAST_MS = 0.001;
/** How near a mark the pointer must be, and how far it may move in a click. */
const [REACH_PX, CLICK_PX] = [10, 5];

export function defineScatter(scatter: Scatter): { options: PlotOptions; data: UPlot.AlignedData } {
  const { traces, period, onHover, onOpen, onSelect } = scatter;
  const points = traces.map((trace) => ({
    trace,
    // A trace that matched in the range may have begun before it.
    timeMs: Math.min(Math.max(Date.parse(trace.start_time), period.startMs), period.endMs),
    durationMs: Math.max(trace.duration_ms, LEAST_MS),
  }));
  const durations = points.map(({ durationMs }) => durationMs);
  const [least, most] = [Math.min(...durations) / 1.5, Math.max(...durations) * 1.5];
  const options: PlotOptions = {
    padding: [8, 24, 0, 0],
    scales: { x: { range: [period.startMs, period.endMs] }, y: { distr: 3, range: () => [least, most] } },
    axes: [
      timeAxis(),
      { ...valueAxis(formatDuration), splits: () => logTicks(least, most), filter: (_plot, ticks) => ticks },
    ],
    series: [{}, { paths: () => null, points: { show: false } }],
    cursor: {
      x: false,
      y: false,
      points: { show: false },
      drag: { x: true, y: true, uni: 12, dist: CLICK_PX, setScale: false },
      bind: { dblclick: () => null },
    },
    hooks: {
      draw: [(plot) => drawPoints(plot, points)],
      setCursor: [(plot) => onHover(nearestOf(plot, points))],
      setSelect: [
        (plot) => {
          const selection = selectionOf(plot);
          plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          if (selection) onSelect(selection);
        },
      ],
      ready: [
        (plot) =>
          onClick(plot.over, () => {
            const hover = nearestOf(plot, points);
            if (hover) onOpen(hover.trace);
          }),
      ],
      destroy: [() => onHover(undefined)],
    },
  };
  // uPlot draws the axes and tracks the pointer. Its series need sorted times, so the marks are drawn by hand.
  return {
    options,
    data: [
      [period.startMs, period.endMs],
      [least, most],
    ],
  };
}

/** Powers of ten, with steps between them when there are few. */
function logTicks(least: number, most: number): number[] {
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const decades = Math.log10(most / least);
  const multiples = decades > 3 ? [1] : decades > 2 ? [1, 3] : [1, 2, 5];
  const powers = Array.from({ length: last - first + 1 }, (_, step) => 10 ** (first + step));
  return powers
    .flatMap((power) => multiples.map((by) => by * power))
    .filter((ms) => ms >= least && ms <= most);
}

/** Failures differ in shape as well as colour. */
function drawPoints(plot: UPlot, points: readonly Point[]): void {
  const { ctx } = plot;
  const radius = 2.5 * devicePixelRatio;
  ctx.save();
  for (const { trace, timeMs, durationMs } of points) {
    const [x, y] = [plot.valToPos(timeMs, 'x', true), plot.valToPos(durationMs, 'y', true)];
    const isFailed = trace.status === 'error';
    ctx.beginPath();
    if (isFailed) {
      ctx.moveTo(x, y - 1.5 * radius);
      ctx.lineTo(x + 1.4 * radius, y + radius);
      ctx.lineTo(x - 1.4 * radius, y + radius);
    } else ctx.arc(x, y, radius, 0, 2 * Math.PI);
    ctx.fillStyle = isFailed ? `${tints.danger}dd` : `${tints.main}aa`;
    ctx.fill();
  }
  ctx.restore();
}

function nearestOf(plot: UPlot, points: readonly Point[]): Hover | undefined {
  const { left = -1, top = -1 } = plot.cursor;
  if (left < 0 || plot.select.width > 0) return undefined;
  const box = plot.over.getBoundingClientRect();
  let [nearest, leastPx]: [Hover | undefined, number] = [undefined, REACH_PX];
  for (const { trace, timeMs, durationMs } of points) {
    const [x, y] = [plot.valToPos(timeMs, 'x'), plot.valToPos(durationMs, 'y')];
    const distance = Math.hypot(x - left, y - top);
    if (distance <= leastPx) [nearest, leastPx] = [{ trace, x: box.left + x, y: box.top + y }, distance];
  }
  return nearest;
}

function selectionOf(plot: UPlot): Selection | undefined {
  const { left, top, width, height } = plot.select;
  if (width === 0 || height === 0) return undefined;
  const period = { startMs: plot.posToVal(left, 'x'), endMs: plot.posToVal(left + width, 'x') };
  const durations = { leastMs: plot.posToVal(top + height, 'y'), mostMs: plot.posToVal(top, 'y') };
  return {
    period: width < plot.over.clientWidth - 1 ? period : undefined,
    durations: height < plot.over.clientHeight - 1 ? durations : undefined,
  };
}

/** uPlot swallows a click in which the pointer moved at all. */
function onClick(element: HTMLElement, listener: () => void): void {
  let down: MouseEvent | undefined;
  element.addEventListener('mousedown', (event) => {
    down = event;
  });
  element.addEventListener('mouseup', ({ button, clientX, clientY }) => {
    if (down && button === 0 && Math.hypot(clientX - down.clientX, clientY - down.clientY) < CLICK_PX)
      listener();
  });
}
