import clsx from 'clsx';
import { type ReactNode, useCallback, useMemo, useRef, useState } from 'react';
import { Swatch } from '../components/badge.tsx';
import { formatCompact, type NumberFormat } from '../format/numbers.ts';
import { formatTime } from '../format/times.ts';
import { type Period, showPeriod } from '../state/time-range.ts';
import { Plot } from './plot.tsx';
import { defineTimePlot, type Line, type TimePlot } from './time-plot.ts';

export interface TimeChartProps {
  readonly label: string;
  /** In milliseconds. Memoise this and `lines`, or the chart is drawn again at each render. */
  readonly times: readonly number[];
  readonly lines: readonly Line[];
  readonly kind?: TimePlot['kind'];
  /** What the time axis covers. By default, the times. */
  readonly period?: Period;
  readonly format?: NumberFormat;
  readonly height?: number;
  /** By default, when there are several lines. */
  readonly hasLegend?: boolean;
  /** A drag sets the page's time range, unless this says what else to do, or is null. */
  readonly onSelect?: ((period: Period) => void) | null;
}

type Hover = Parameters<TimePlot['onHover']>[0];

const MAX_TOOLTIP_LINES = 10;

export function TimeChart(props: TimeChartProps): ReactNode {
  const {
    label,
    times,
    lines,
    kind = 'line',
    format = formatCompact,
    height = 160,
    onSelect = showPeriod,
  } = props;
  const { startMs, endMs } = props.period ?? {};
  const [hover, setHover] = useState<Hover>();
  const [alone, setAlone] = useState<string>();
  const shown = useMemo(() => {
    const chosen = lines.filter(({ name }) => name === alone);
    return chosen.length > 0 ? chosen : lines;
  }, [lines, alone]);
  const select = useRef(onSelect);
  select.current = onSelect;
  const isSelectable = onSelect !== null;
  const define = useCallback(
    () =>
      defineTimePlot({
        times,
        lines: shown,
        kind,
        format,
        period: startMs !== undefined && endMs !== undefined ? { startMs, endMs } : undefined,
        onHover: setHover,
        onSelect: isSelectable ? (period) => select.current?.(period) : undefined,
      }),
    [times, shown, kind, format, startMs, endMs, isSelectable],
  );
  return (
    <div className="min-w-0">
      <Plot label={label} height={height} define={define} />
      {hover && <Tooltip hover={hover} time={times[hover.index]} lines={shown} format={format} />}
      {(props.hasLegend ?? lines.length > 1) && (
        <ul aria-label="Series" className="mt-1 flex max-h-18 flex-wrap gap-x-1 overflow-y-auto text-sm">
          {lines.map((line) => (
            <li key={line.name} className="min-w-0">
              <button
                type="button"
                title="Show this alone"
                aria-pressed={line.name === alone}
                onClick={() => setAlone(line.name === alone ? undefined : line.name)}
                className={clsx(
                  'flex h-6 max-w-full items-center gap-1.5 rounded px-1.5 hover:bg-wash',
                  shown.includes(line) ? 'text-soft' : 'text-faint line-through',
                )}
              >
                <Swatch color={line.color} />
                <span className="truncate">{line.name}</span>
              </button>
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}

function Tooltip(props: {
  hover: NonNullable<Hover>;
  time: number | undefined;
  lines: readonly Line[];
  format: NumberFormat;
}): ReactNode {
  const { hover, time, lines, format } = props;
  const rows = lines
    .flatMap((line) => {
      const value = line.values[hover.index];
      return value == null ? [] : [{ ...line, value }];
    })
    .sort((a, b) => b.value - a.value);
  if (time === undefined || rows.length === 0) return null;
  return (
    <ChartTooltip x={hover.x} y={hover.y}>
      <p className="mb-0.5 text-faint">{formatTime(time)}</p>
      {rows.slice(0, MAX_TOOLTIP_LINES).map(({ name, color, value }) => (
        <p key={name} className="flex items-center gap-1.5">
          <Swatch color={color} />
          <span className="flex-1 truncate pr-3 text-soft">{name}</span>
          <span className="font-medium tabular-nums">{format(value)}</span>
        </p>
      ))}
      {rows.length > MAX_TOOLTIP_LINES && (
        <p className="text-faint">and {rows.length - MAX_TOOLTIP_LINES} more</p>
      )}
    </ChartTooltip>
  );
}

/** Beside a point of the window, on the side that has more room. */
export function ChartTooltip({ x, y, children }: { x: number; y: number; children: ReactNode }): ReactNode {
  const across = x < innerWidth / 2 ? { left: x + 14 } : { right: innerWidth - x + 14 };
  const down = y < innerHeight * 0.6 ? { top: y + 14 } : { bottom: innerHeight - y + 14 };
  return (
    <div
      className="pointer-events-none fixed z-50 max-w-96 rounded-md border bg-raised px-2.5 py-1.5 text-sm shadow-float"
      style={{ ...across, ...down }}
    >
      {children}
    </div>
  );
}
