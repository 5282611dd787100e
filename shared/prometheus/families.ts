import { prometheusLimits } from '../limits.ts';
import { metricName, type PrometheusType } from './metric-names.ts';
import type { PeriodCache } from './period-cache.ts';
import { type Period, type Row, readAll, type SeriesTable, textIn } from './series-table.ts';

/** What the points of a stored metric have in common, and what Prometheus calls them. */
export interface Family {
  /** Equal for equal families. */
  readonly key: string;
  /** Its `metric_name`, `metric_type` and `metric_unit`. */
  readonly stored: { readonly name: string; readonly type: string; readonly unit: string };
  readonly name: string;
  readonly type: PrometheusType;
  /** Whether it came by remote write, with names and labels that are Prometheus's already. */
  readonly isVerbatim: boolean;
  /** Whether each point is one histogram sample, and not a sample in each of several series. */
  readonly isNative: boolean;
  readonly temporality: string;
}

export const IS_VERBATIM = "coalesce(t.scope_name = 'prometheus.remote_write', false)";

/** The values that `familyOf` reads. */
export const familyColumns: readonly string[] = [
  't.metric_name',
  't.metric_type',
  't.metric_unit',
  't.is_monotonic',
  't.aggregation_temporality',
  IS_VERBATIM,
];

const FAMILY_BYTES = 600;

export function familyOf(cells: Row): Family {
  const stored = { name: textIn(cells[0]), type: textIn(cells[1]), unit: textIn(cells[2]) };
  const isVerbatim = cells[5] === true;
  const type = typeOf(stored.type, cells[3] === true);
  return {
    key: JSON.stringify(cells.slice(0, familyColumns.length)),
    stored,
    name: isVerbatim ? stored.name : metricName(stored.name, stored.unit, type),
    type,
    isVerbatim,
    isNative: stored.type === 'exponential_histogram' || (type === 'histogram' && isVerbatim),
    temporality: textIn(cells[4]),
  };
}

function typeOf(metricType: string, isMonotonic: boolean): PrometheusType {
  if (metricType.endsWith('histogram')) return 'histogram';
  if (metricType === 'summary') return 'summary';
  return isMonotonic ? 'counter' : 'gauge';
}

/** The names of a family's series. */
export function namesOf({ name, type, isNative }: Family): string[] {
  if (isNative || type === 'counter' || type === 'gauge') return [name];
  return [`${name}_count`, `${name}_sum`, type === 'summary' ? name : `${name}_bucket`];
}

export async function readFamilies(table: SeriesTable, period: Period): Promise<Family[]> {
  const rows = await readAll(table, 'metric names', {
    sql: (from) => `SELECT ${familyColumns} FROM ${from} GROUP BY ${familyColumns}`,
    period,
    maxRows: prometheusLimits.maxFamilies,
  });
  return rows.map(familyOf);
}

export type FamilyCache = PeriodCache<readonly Family[]>;

/** The list may hold families from outside the period too, which costs nothing but a longer `IN`. */
export function findFamilies(
  table: SeriesTable,
  cache: FamilyCache,
  period: Period,
): Promise<readonly Family[]> {
  return cache.get(table, widened(period), {
    key: 'families',
    spreadMs: 0,
    read: (part) => readFamilies(table, part),
    join: (earlier, _kept, later) => [...new Map([...earlier, ...later].map((it) => [it.key, it])).values()],
    bytesOf: (families) => families.length * FAMILY_BYTES,
  });
}

const HOUR_MS = 3_600_000;

/**
 * Stored aggregates answer for whole hours without a data file, and one list then serves selectors with different
 * windows. A short period's own rows are the less work.
 */
function widened({ fromMs, toMs }: Period): Period {
  if (toMs - fromMs < HOUR_MS / 2) return { fromMs, toMs };
  return {
    fromMs: Math.floor(fromMs / HOUR_MS) * HOUR_MS,
    toMs: Math.ceil((toMs + 1) / HOUR_MS) * HOUR_MS - 1,
  };
}
