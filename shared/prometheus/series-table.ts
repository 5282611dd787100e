import { prometheusLimits, queryLimits } from '../limits.ts';
import { tooMany } from '../promql/errors.ts';
import { pruneByPartition } from '../query/prune-files.ts';
import type { Value } from '../query/values.ts';
import { rangeFilters, scanFilters } from '../sql/bind/scan-filters.ts';
import type { ParameterValue, TimeRange } from '../sql/compiled-query.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';

/** Milliseconds since the epoch, both ends included. */
export interface Period {
  readonly fromMs: number;
  readonly toMs: number;
}

export type Row = readonly Value[];

/** Gives the placeholder that stands for a value. */
export type Parameter = (value: ParameterValue) => string;

export interface TableQuery {
  /** `from` is the stream, under the alias `t`. */
  sql(from: string, parameter: Parameter): string;
  readonly period: Period;
  readonly maxRows: number;
}

/** A stream as one caller may read it, from one version on. */
export interface SeriesTable {
  /** Never that of another table, even one whose stream had the same name. */
  readonly id: string;
  readonly snapshot: Snapshot;
  /** Aborts when the caller has left. */
  readonly signal: AbortSignal;
  read(query: TableQuery): Promise<{ readonly rows: readonly Row[]; readonly truncated: boolean }>;
}

/** A row's time in SQL, in whole milliseconds. */
export const TIME_MS = '(t.p_time_ns / 1000000)';

export function jsonSql(value: string): string {
  return `json_format(CAST(${value} AS json))`;
}

/** Every row, or a 422 that calls them by the plural `what`. */
export async function readAll(table: SeriesTable, what: string, query: TableQuery): Promise<readonly Row[]> {
  if (filesIn(table.snapshot, query.period).length === 0) return [];
  const { rows, truncated } = await table.read(query);
  if (!truncated) return rows;
  throw rows.length < query.maxRows
    ? tooMany('bytes', queryLimits.maxResultBytes)
    : tooMany(what, query.maxRows);
}

/** As `readAll`, but the engine counts the rows first, so that too many are refused without fetching any. */
export async function readAllOrNone(
  table: SeriesTable,
  what: string,
  query: TableQuery,
): Promise<readonly Row[]> {
  const { sql, period, maxRows } = query;
  if (rowCountIn(table, period) <= Math.max(maxRows, prometheusLimits.maxUncountedRows))
    return readAll(table, what, query);
  const rows = await readAll(table, what, {
    ...query,
    sql: (from, parameter) => `
      SELECT * FROM (SELECT count(*) OVER () AS total, row_number() OVER () AS place, * FROM (${sql(from, parameter)}))
      WHERE total <= ${maxRows} OR place = 1`,
  });
  if (Number(rows[0]?.[0]) > maxRows) throw tooMany(what, maxRows);
  return rows.map(([, , ...cells]) => cells);
}

export interface TimedFile extends Period {
  readonly path: string;
  readonly rowCount: number;
}

const timedFiles = new WeakMap<DataFile, TimedFile>();

/** The files that may hold a row in the period. */
export function filesIn(snapshot: Snapshot, period: Period): TimedFile[] {
  return pruneByPartition(snapshot, scanFilters(rangeFilters(rangeOf(period))))
    .map((file) => timedFiles.get(file) ?? timeFile(file, snapshot))
    .filter(({ fromMs, toMs }) => fromMs <= period.toMs && toMs >= period.fromMs);
}

/** No fewer than the rows in the period. */
export function rowCountIn({ snapshot }: SeriesTable, period: Period): number {
  return filesIn(snapshot, period).reduce((sum, { rowCount }) => sum + rowCount, 0);
}

/** The last millisecond that `p_time_ns` can hold whole. */
const LATEST_MS = 9_223_372_036_853;

export function rangeOf({ fromMs, toMs }: Period): TimeRange {
  const nanoseconds = (ms: number): bigint => BigInt(Math.min(Math.max(ms, 0), LATEST_MS)) * 1_000_000n;
  return { start: nanoseconds(fromMs), end: nanoseconds(toMs + 1) };
}

function timeFile(file: DataFile, { schema }: Snapshot): TimedFile {
  const { rowCount, columns } = parseStatistics(file, schema);
  const { min = -Infinity, max = Infinity } = columns.get('p_timestamp') ?? {};
  const timed = { path: file.path, rowCount, fromMs: Number(min), toMs: Number(max) };
  timedFiles.set(file, timed);
  return timed;
}

/** A cell of a text column. Null is the empty text, as it is to Prometheus. */
export function textIn(cell: Value | undefined): string {
  return cell === null || cell === undefined ? '' : String(cell);
}
