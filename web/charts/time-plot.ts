import UPlot from 'uplot';
import type { NumberFormat } from '../format/numbers.ts';
import type { Period } from '../state/time-range.ts';
import { type PlotOptions, timeAxis, valueAxis } from './plot.tsx';

export interface Line {
  readonly name: string;
  /** One for each time. Null is a gap, and so is a missing one. */
  readonly values: readonly (number | null)[];
  readonly color: string;
  /** For what is not measured, such as a forecast or a threshold. */
  readonly isDashed?: boolean;
}

export interface TimePlot {
  readonly times: readonly number[];
  readonly lines: readonly Line[];
  /** Bars are stacked, and each starts at its time. */
  readonly kind: 'line' | 'area' | 'bars';
  readonly period: Period | undefined;
  readonly format: NumberFormat;
  onHover(hover: { index: number; x: number; y: number } | undefined): void;
  onSelect: ((period: Period) => void) | undefined;
}

/** A shorter drag was meant as a click. */
const LEAST_DRAG_PX = 5;

export function defineTimePlot(spec: TimePlot): { options: PlotOptions; data: UPlot.AlignedData } {
  const { times, kind, period, format, onHover, onSelect } = spec;
  const lines = kind === 'bars' ? stacked(spec.lines) : spec.lines;
  const stepMs = (times[1] ?? period?.endMs ?? 0) - (times[0] ?? 0);
  const xs = kind === 'bars' ? times.map((time) => time + stepMs / 2) : [...times];
  const lastMs = (times.at(-1) ?? 0) + (kind === 'bars' ? stepMs : 0);
  const xRange: [number, number] =
    period && kind !== 'bars' ? [period.startMs, period.endMs] : [times[0] ?? 0, lastMs];
  const isWhole = lines.every(({ values }) =>
    values.every((value) => value === null || Number.isInteger(value)),
  );
  const options: PlotOptions = {
    padding: [8, 24, 0, 0],
    scales: {
      x: { range: xRange[0] < xRange[1] ? xRange : [xRange[0] - 60_000, xRange[0] + 60_000] },
      y: { range: (_plot, min, max) => [Math.min(0, (min ?? 0) * 1.08), max > 0 ? max * 1.08 : 1] },
    },
    axes: [timeAxis(), { ...valueAxis(format), ...(kind === 'bars' && isWhole && { incrs: wholeSteps }) }],
    series: [{}, ...lines.map((line) => seriesOf(line, kind))],
    cursor: {
      y: false,
      drag: { x: onSelect !== undefined, setScale: false },
      points: kind === 'bars' ? { show: false } : { size: 6 },
      bind: { dblclick: () => null },
    },
    hooks: {
      setCursor: [
        ({ cursor: { idx, left = 0, top = 0 }, over }) => {
          const box = over.getBoundingClientRect();
          onHover(idx == null ? undefined : { index: idx, x: box.left + left, y: box.top + top });
        },
      ],
      setSelect: [
        (plot) => {
          const { left, width } = plot.select;
          plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          if (width < LEAST_DRAG_PX) return;
          onSelect?.({ startMs: plot.posToVal(left, 'x'), endMs: plot.posToVal(left + width, 'x') });
        },
      ],
    },
  };
  return {
    options,
    data: [xs, ...lines.map(({ values }) => times.map((_, index) => values[index] ?? null))],
  };
}

const wholeSteps = Array.from({ length: 16 }, (_, power) =>
  [1, 2, 5].map((step) => step * 10 ** power),
).flat();

function seriesOf({ color, isDashed, values }: Line, kind: TimePlot['kind']): UPlot.Series {
  if (kind === 'bars')
    return { fill: color, width: 0, points: { show: false }, paths: UPlot.paths.bars?.({ size: [0.8, 48] }) };
  const isAlone = (index: number): boolean => values[index - 1] == null && values[index + 1] == null;
  // A value between two gaps has no line to show it.
  const lone = values.flatMap((value, index) => (value !== null && isAlone(index) ? [index] : []));
  return {
    stroke: color,
    width: 1.5,
    dash: isDashed ? [5, 4] : undefined,
    fill: kind === 'area' && !isDashed ? `${color}22` : undefined,
    points: { show: false, filter: lone.length > 0 ? lone : undefined, size: 4, fill: color },
  };
}

/** Running totals, the tallest first, so that each bar is drawn over the one above it. */
function stacked(lines: readonly Line[]): Line[] {
  let below: readonly (number | null)[] = [];
  const totals = lines.map((line) => {
    below = line.values.map((value, index) => (value ?? 0) + (below[index] ?? 0));
    return { ...line, values: below };
  });
  return totals.reverse();
}
