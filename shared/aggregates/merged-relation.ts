import { sqlName } from '../duckdb/sql-text.ts';
import type { TableScan } from '../sql/compiled-query.ts';
import { floorTo } from '../sql/values/instants.ts';
import { literal } from '../sql/values/value.ts';
import type { TableColumn } from '../table/columns.ts';
import type { DataFile } from '../table/snapshot.ts';
import { type Layout, totalsOfRow } from './aggregate-format.ts';
import type { CountedRows } from './count-edges.ts';
import type { Recognition } from './recognise.ts';
import type { Bucket, Split } from './split-files.ts';
import type { Boundary } from './time-view.ts';

/** Gives SQL that can stand after FROM and has `columns` for the rows of `files`. */
export type FilesSource = (files: readonly DataFile[], columns: readonly TableColumn[]) => string;

const TIME: TableColumn = { name: 'p_time_ns', type: 'int' };

/** A DuckDB relation with the columns of a rewritten scan: the rows of aggregates, and single rows made to look like them. */
export function mergedRelation(
  scan: TableScan,
  {
    layout,
    recognition,
    split,
  }: { readonly layout: Layout; readonly recognition: Recognition; readonly split: Split },
  sourceOf: FilesSource,
): string {
  const columns = scan.columns.some(({ name }) => name === TIME.name)
    ? scan.columns
    : [...scan.columns, TIME];
  const ofRow = totalsOfRow(layout);
  const stored = columns.filter(({ name }) => !name.startsWith('$') && name !== layout.measure?.name);
  const rowColumns = layout.measure ? [...stored, layout.measure] : stored;
  const asAggregate = columns.map(({ name }) => `${ofRow.get(name) ?? sqlName(name)} AS ${sqlName(name)}`);
  const rowsOf = (files: readonly DataFile[], condition: string): string =>
    `SELECT ${asAggregate.join(', ')} FROM ${sourceOf(files, rowColumns)} WHERE ${condition}`;

  const parts = split.answered.flatMap(({ files, aggregates, edges, counted }) => [
    `SELECT * FROM ${sourceOf(aggregates, columns)} WHERE NOT (${edges.map(within).join(' OR ') || 'false'})`,
    // A scan for each edge, since DuckDB skips row groups by a range but not by a choice of ranges.
    ...(counted ? countedSql(counted, columns) : edges.map((edge) => rowsOf(files, within(edge)))),
  ]);
  if (split.plain.length > 0) parts.push(rowsOf(split.plain, 'true'));
  const merged = `(${parts.join(' UNION ALL ')})`;
  return recognition.hasPercentiles ? condensed(merged, scan, recognition.boundaries) : merged;
}

function within({ start, end }: Bucket): string {
  return `p_time_ns >= ${start} AND p_time_ns < ${end}`;
}

/** A SELECT, unless there are no rows. */
function countedSql(rows: readonly CountedRows[], columns: readonly TableColumn[]): string[] {
  const cell = ({ ms, count, values }: CountedRows, name: string): string => {
    if (name === '$count') return String(count);
    return name === TIME.name || name === 'p_timestamp' ? String(ms) : literal(values[name] ?? null).duckdb;
  };
  const selected = columns.map(({ name, type }, index) => {
    if (type === 'timestamp') return `CAST(epoch_ms(col${index}) AS TIMESTAMPTZ)`;
    const value = `CAST(col${index} AS ${type === 'int' ? 'BIGINT' : 'VARCHAR'})`;
    return name === TIME.name ? `${value} * 1000000` : value;
  });
  const tuples = rows.map((row) => `(${columns.map(({ name }) => cell(row, name)).join(', ')})`);
  return rows.length > 0 ? [`SELECT ${selected.join(', ')} FROM (VALUES ${tuples.join(', ')})`] : [];
}

const merges = new Map([
  ['p_time_ns', 'min(p_time_ns)'],
  ['p_timestamp', 'min(p_timestamp)'],
  ['$count', 'CAST(sum("$count") AS BIGINT)'],
  ['$values', 'CAST(sum("$values") AS BIGINT)'],
  ['$sum', 'sum("$sum")'],
  ['$min', 'min("$min")'],
  ['$max', 'max("$max")'],
]);

/** A percentile gathers its group's rows in a list, so those that the query cannot tell apart are first made one. */
function condensed(rows: string, { columns, filters }: TableScan, boundaries: readonly Boundary[]): string {
  const selected = columns.map(
    ({ name }) => `${merges.get(name) ?? `r.${sqlName(name)}`} AS ${sqlName(name)}`,
  );
  const keys = columns.filter(({ name }) => !merges.has(name)).map(({ name }) => `r.${sqlName(name)}`);
  const periods = boundaries.map(({ at, step }) => {
    if (step === undefined) return `r.p_time_ns >= ${at}`;
    const phase = at - floorTo(at, step);
    return `if(r.p_time_ns < ${phase}, -1, (r.p_time_ns - ${phase}) // ${step})`;
  });
  // The query's own bounds would not get past `min`.
  const bounds = filters
    .filter(({ column }) => column === TIME.name)
    .map(({ operator, values }) => `r.p_time_ns ${operator} ${values[0]}`);
  const where = bounds.join(' AND ') || 'true';
  return `(SELECT ${selected.join(', ')} FROM ${rows} r WHERE ${where} GROUP BY ${[...keys, ...periods].join(', ')})`;
}
