import { prometheusLimits } from '../limits.ts';
import type { SelectionHints } from '../promql/series-source.ts';
import { type Period, TIME_MS } from './series-table.ts';

/** What an engine may do to points before it returns them, without changing a query's answer. */
export interface Reduction {
  /** Steps are at `phaseMs` past each multiple of `stepMs`, and only points in the window before one are read. */
  readonly windows?: {
    readonly stepMs: number;
    readonly phaseMs: number;
    readonly windowMs: number;
    readonly isLatestOnly: boolean;
  };
  /** Deltas may be added up from each multiple of this to the next, which is then their time. */
  readonly sumMs?: number;
}

export const MINUTE_MS = 60_000;

/** Stored aggregates come in such widths too. */
const sumWidths = [60, 30, 15, 10, 5, 2].map((minutes) => minutes * MINUTE_MS);

/** Of deltas, these need only each window's sum. */
export const summingFunctions: ReadonlySet<string | undefined> = new Set([
  'rate',
  'increase',
  'sum_over_time',
]);

export function reductionOf({ steps, windowMs, isLatestOnly, rangeFunction }: SelectionHints): Reduction {
  const { startMs, stepMs, count } = steps;
  const edges = count > 1 ? [startMs, stepMs, windowMs] : [startMs, windowMs];
  const sumMs = summingFunctions.has(rangeFunction)
    ? sumWidths.find((width) => edges.every((edge) => edge % width === 0))
    : undefined;
  const isSparse =
    count > 1 && stepMs >= prometheusLimits.minReducedStepMs && (isLatestOnly || windowMs < stepMs);
  if (!isSparse) return { sumMs };
  return {
    sumMs,
    windows: { stepMs, phaseMs: ((startMs % stepMs) + stepMs) % stepMs, windowMs, isLatestOnly },
  };
}

/** In SQL, the first time from a row's on that is `phaseMs` past a multiple of `widthMs`. */
export function nextEdgeSql(widthMs: number, phaseMs = 0): string {
  // Rows are dated from 1970 on, so the dividend is never negative and the division rounds down.
  return `((${TIME_MS} + ${2 * widthMs - phaseMs - 1}) / ${widthMs} * ${widthMs} - ${widthMs - phaseMs})`;
}

/** The first and the last multiple of `widthMs` in a period. With none, the first is the later. */
export function edgesIn({ fromMs, toMs }: Period, widthMs: number): Period {
  return { fromMs: Math.ceil(fromMs / widthMs) * widthMs, toMs: Math.floor(toMs / widthMs) * widthMs };
}
