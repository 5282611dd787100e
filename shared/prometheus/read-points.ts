import { prometheusLimits } from '../limits.ts';
import { DAY_MS } from '../time-units.ts';
import type { Family } from './families.ts';
import { LAYOUT_SQL, measurementsSql } from './point-shapes.ts';
import { edgesIn, nextEdgeSql, type Reduction } from './reductions.ts';
import { jsonSql, type Period, readAll, TIME_MS, textIn } from './series-table.ts';
import { HAS_MEASUREMENTS, ID_SQL, type MetricRows, rowsCondition } from './stored-series.ts';

/**
 * Points of one stored series, day and layout, in any order. An engine returns them as one value, which is many
 * times quicker than a row for each, above all from Athena.
 */
export interface PointBatch {
  readonly id: string;
  readonly layout: string;
  /** The items of a JSON array: a time and then a `Measured`, for each point. A stale marker has null. */
  readonly points: string;
}

/** The rows that one statement reads. */
interface Kind {
  readonly types: readonly string[];
  readonly isDelta: boolean;
}

/** Times in the batches count from `period.fromMs`. */
export async function readPoints(
  rows: MetricRows,
  period: Period,
  reduction: Reduction,
): Promise<PointBatch[]> {
  const kinds = new Map(rows.families.map((family) => [kindKey(family), kindOf(family)]));
  const batches = await Promise.all(
    [...kinds.values()].map((kind) => readKind(rows, kind, period, reduction)),
  );
  return batches.flat();
}

function kindOf({ stored: { type }, temporality }: Family): Kind {
  return { types: measurementsSql.has(type) ? [type] : ['gauge', 'sum'], isDelta: temporality === 'delta' };
}

/** Equal for families whose points one statement reads. */
export function kindKey(family: Family): string {
  return JSON.stringify(kindOf(family));
}

/** How much an engine leaves of a series' points, at most. */
export function reducedCount(
  family: Family,
  count: number,
  period: Period,
  { windows, sumMs }: Reduction,
): number {
  const cellMs = windows?.isLatestOnly ? windows.stepMs : isSummed(kindOf(family)) ? sumMs : undefined;
  if (cellMs) return Math.min(count, Math.ceil((period.toMs - period.fromMs) / cellMs) + 1);
  return windows ? Math.ceil((count * windows.windowMs) / windows.stepMs) : count;
}

function isSummed({ types, isDelta }: Kind): boolean {
  return isDelta && types.includes('sum');
}

async function readKind(
  rows: MetricRows,
  kind: Kind,
  period: Period,
  reduction: Reduction,
): Promise<PointBatch[]> {
  const sumMs = isSummed(kind) ? reduction.sumMs : undefined;
  const edges = edgesIn(period, sumMs ?? 1);
  const rowPeriod = { fromMs: edges.fromMs - (sumMs ?? 1) + 1, toMs: edges.toMs };
  if (edges.fromMs > edges.toMs) return [];

  const measurements = measurementsSql.get(kind.types[0] ?? '');
  const point = `CAST(ms - ${period.fromMs} AS varchar) || ',' || coalesce(${jsonSql('measured')}, 'null')`;
  const found = await readAll(rows.table, 'days of series', {
    sql(from, parameter) {
      const types = `t.metric_type IN (${parameter(kind.types)})`;
      const temporality = `t.aggregation_temporality IS ${kind.isDelta ? 'NOT ' : ''}DISTINCT FROM 'delta'`;
      const source = `${from} WHERE ${rowsCondition(rows, parameter)} AND ${types} AND ${temporality}`;
      // Text, since DuckDB took four times the memory to turn a long array into JSON.
      return `SELECT id, layout, listagg(${point}, ',')
        FROM (${pointsSql(source, kind, measurements, { ...reduction, sumMs })})
        GROUP BY id, layout, ms / ${DAY_MS}`;
    },
    period: rowPeriod,
    maxRows: prometheusLimits.maxBatches,
  });
  return found.map(([id, layout, points]) => ({
    id: textIn(id),
    layout: textIn(layout),
    points: textIn(points),
  }));
}

/** Rows of `id`, `layout`, `ms` and `measured`, which is null for a stale marker. */
function pointsSql(
  source: string,
  kind: Kind,
  measurements: string | undefined,
  reduction: Reduction,
): string {
  const { windows, sumMs } = reduction;
  const step = windows && nextEdgeSql(windows.stepMs, windows.phaseMs);
  const columns = [
    `${ID_SQL} AS id`,
    `${measurements ? LAYOUT_SQL : "''"} AS layout`,
    `${sumMs ? nextEdgeSql(sumMs) : TIME_MS} AS ms`,
    `${measurements ? `if(t.count IS NOT NULL, ${measurements})` : 't.value'} AS measured`,
    ...(kind.isDelta ? ['t.p_time_ns AS end_ns', 't.start_time_ns AS start_ns'] : []),
    ...(windows?.isLatestOnly ? [`${step} AS step`] : []),
  ];
  // A row that only holds exemplars is neither a sample nor a marker.
  const conditions = [`(${HAS_MEASUREMENTS} OR bitwise_and(t.flags, 1) = 1)`];
  if (windows && windows.windowMs < windows.stepMs)
    conditions.push(`${step} - ${TIME_MS} < ${windows.windowMs}`);
  // The same delta for the same interval is a point that was sent twice.
  const points = `SELECT ${kind.isDelta ? 'DISTINCT' : ''} ${columns.join(', ')} FROM ${source} AND ${conditions.join(' AND ')}`;

  if (windows?.isLatestOnly) {
    // A histogram that leaves out its sum does not end the series of sums.
    const series = measurements ? 'id, layout, measured[2] IS NULL' : 'id';
    return `SELECT * FROM (SELECT *, max(ms) OVER (PARTITION BY ${series}, step) AS latest FROM (${points})) WHERE ms = latest`;
  }
  if (!sumMs) return points;
  // Only small whole numbers add up alike in any order. Others stay apart, and are added in a fixed one.
  const isWhole = 'measured = floor(measured) AND abs(measured) < 1e9';
  return `SELECT id, layout, ms, sum(measured) AS measured FROM (${points})
    GROUP BY id, layout, ms, if(${isWhole}, NULL, ROW(end_ns, start_ns, measured))`;
}
