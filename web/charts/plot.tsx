import { type ReactNode, useEffect, useRef } from 'react';
import UPlot from 'uplot';
import type { NumberFormat } from '../format/numbers.ts';
import { formatClock, formatDay } from '../format/times.ts';
import { useTheme } from '../state/theme.ts';
import { themeColor } from './colors.ts';

export type PlotOptions = Omit<UPlot.Options, 'width' | 'height'>;

export interface PlotProps {
  /** What the chart shows, for those who cannot see it. */
  readonly label: string;
  readonly height: number;
  /** The plot is made again whenever this function or the theme changes, so memoise it. */
  define(): { options: PlotOptions; data: UPlot.AlignedData };
}

/** A uPlot that is as wide as its parent. */
export function Plot({ label, height, define }: PlotProps): ReactNode {
  const holder = useRef<HTMLDivElement>(null);
  const theme = useTheme();
  useEffect(() => {
    const element = holder.current;
    if (!element) return undefined;
    element.dataset.drawnFor = theme;
    const { options, data } = define();
    const size = (): { width: number; height: number } => ({ width: element.clientWidth, height });
    const plot = new UPlot({ ms: 1, legend: { show: false }, ...options, ...size() }, data, element);
    const observer = new ResizeObserver(() => plot.width !== size().width && plot.setSize(size()));
    observer.observe(element);
    return () => {
      observer.disconnect();
      plot.destroy();
    };
  }, [define, height, theme]);
  return <div ref={holder} role="img" aria-label={label} className="overflow-hidden" style={{ height }} />;
}

function axis(): UPlot.Axis {
  return {
    stroke: themeColor('faint'),
    font: '11px Inter, system-ui, sans-serif',
    grid: { stroke: themeColor('line'), width: 1 },
    ticks: { show: false },
  };
}

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const timeSteps = [
  [1, 5, 10, 50, 100, 250, 500],
  [1, 2, 5, 10, 15, 30].map((count) => count * SECOND),
  [1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  [1, 2, 3, 6, 12].map((count) => count * HOUR),
  [1, 2, 4, 7, 15, 30, 60, 90, 180, 365, 730, 1825, 3650, 9125].map((count) => count * DAY),
].flat();

export function timeAxis(): UPlot.Axis {
  const tickText = (ms: number, stepMs: number): string => {
    if (formatClock(ms, 'ms') === '00:00:00.000') return formatDay(ms);
    return formatClock(ms, stepMs < 1000 ? 'ms' : stepMs < 60_000 ? 'second' : 'minute');
  };
  return {
    ...axis(),
    grid: { show: false },
    size: 22,
    space: 72,
    incrs: timeSteps,
    values: (_plot, ticks, _axis, _space, stepMs) => ticks.map((ms) => tickText(ms, stepMs)),
  };
}

export function valueAxis(format: NumberFormat): UPlot.Axis {
  return {
    ...axis(),
    space: 28,
    size: (_plot, texts) => 14 + 6.5 * Math.max(4, ...(texts ?? []).map((text) => text?.length ?? 0)),
    values: (_plot, ticks) => ticks.map((value) => (value === null ? '' : format(value))),
  };
}
