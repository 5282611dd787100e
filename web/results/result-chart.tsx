import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import { seriesColor, serviceColor, tints } from '../charts/colors.ts';
import { TimeChart } from '../charts/time-chart.tsx';
import type { Line, TimePlot } from '../charts/time-plot.ts';
import type { NumberFormat } from '../format/numbers.ts';
import { seriesNames, tellingLabels } from './pivot.ts';
import type { Series, Timeline } from './result.ts';

const MAX_LINES = 50;
const MIN_PLOT_PX = 48;

const meaningfulColors = new Map<string, string>([
  ['fatal', tints.danger],
  ['error', tints.danger],
  ['warn', tints.warn],
]);

export interface ResultChartProps {
  readonly label: string;
  readonly timeline: Timeline & { readonly isCut?: boolean };
  readonly kind: TimePlot['kind'];
  readonly format: NumberFormat;
}

/** With its legend, it fills its parent, which must be a flex column. */
export function ResultChart({ label, timeline, kind, format }: ResultChartProps): ReactNode {
  const { series, isCut } = timeline;
  const lagMs = kind === 'bars' ? timeline.lagMs : 0;
  const times = useMemo(() => timeline.times.map((ms) => ms - lagMs), [timeline, lagMs]);
  const lines = useMemo(() => linesOf(highest(series)), [series]);
  const holder = useRef<HTMLDivElement>(null);
  const [height, setHeight] = useState(MIN_PLOT_PX);
  useEffect(() => {
    const [outer, inner] = [holder.current, holder.current?.firstElementChild];
    if (!outer || !inner) return undefined;
    const observer = new ResizeObserver(() => {
      const legendPx = inner.clientHeight - (inner.querySelector('[role=img]')?.clientHeight ?? 0);
      setHeight(Math.max(MIN_PLOT_PX, outer.clientHeight - legendPx));
    });
    observer.observe(outer);
    observer.observe(inner);
    return () => observer.disconnect();
  }, []);
  return (
    <div ref={holder} className="mx-3 mb-2 min-h-0 flex-1 overflow-hidden">
      <div>
        <TimeChart label={`${label} over time`} {...{ times, lines, kind, format, height }} />
        {(isCut || series.length > lines.length) && (
          <p className="px-1.5 text-faint text-sm">
            The highest {lines.length} of {isCut && 'the first '}
            {series.length} series are drawn.
          </p>
        )}
      </div>
    </div>
  );
}

function highest(series: readonly Series[]): readonly Series[] {
  const peakOf = ({ values }: Series): number =>
    values.reduce<number>((peak, value) => Math.max(peak, Math.abs(value ?? 0)), 0);
  const ranked = series.map((one) => ({ one, peak: peakOf(one) })).sort((a, b) => b.peak - a.peak);
  const kept = new Set(ranked.slice(0, MAX_LINES).map(({ one }) => one));
  return series.filter((one) => kept.has(one));
}

function linesOf(series: readonly Series[]): Line[] {
  // A job is a service's name, after its namespace and a slash.
  const isByService = ['service_name', 'job'].includes(tellingLabels(series).join());
  return seriesNames(series).map((name, index) => ({
    name,
    values: series[index]?.values ?? [],
    color: isByService
      ? serviceColor(name.slice(name.indexOf('/') + 1))
      : (meaningfulColors.get(name.toLowerCase()) ?? seriesColor(index)),
  }));
}
