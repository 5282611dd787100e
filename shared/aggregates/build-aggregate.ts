import type { CompanionContent, CompanionSource } from '../companions/companion-kind.ts';
import { copyToParquet } from '../companions/copy-to-parquet.ts';
import { sqlName } from '../duckdb/sql-text.ts';
import { aggregateLimits } from '../limits.ts';
import { type AggregateFormat, keysOf, type Layout, sliceStarts } from './aggregate-format.ts';

/** A file's rows, each in the form of an aggregate's. */
export interface SingleRows {
  /** DuckDB SQL that can stand after FROM. */
  readonly relation: string;
  readonly layout: Layout;
  /** In nanoseconds. */
  readonly earliest: bigint;
}

/** At the narrowest width that is small enough. Each width is rolled up from the one before. */
export async function buildAggregate(
  source: CompanionSource,
  { relation, layout, earliest }: SingleRows,
  format: AggregateFormat,
): Promise<CompanionContent | undefined> {
  const { connection, size, rowCount } = source;
  const maxRows = rowCount * aggregateLimits.maxRowShare;
  const keys = keysOf(layout).map(sqlName);
  const groups = [...keys, ...(format.hasBins ? ['"$bin"'] : [])].join(', ');
  let narrower = relation;
  for (const seconds of format.bucketSeconds) {
    // A slice is dated within the file's own span, so only a file that spans an instant can have rows on both sides of it.
    const time = `greatest(${sliceSql(seconds)}, ${earliest}) AS p_time_ns`;
    const slices = `SELECT ${time}, ${groups}, ${totalsSql(layout)} FROM ${narrower} GROUP BY ALL`;
    await connection.run(`CREATE OR REPLACE TEMP TABLE slices AS ${slices}`);
    narrower = 'slices';
    if (Number((await connection.runAndReadAll('SELECT count(*) FROM slices')).value(0, 0)) > maxRows)
      continue;
    if (await overflows(source, layout, keys)) return undefined;
    const stored = storedSql(layout, format, keys);
    const bytes = await copyToParquet(source, `${stored} ORDER BY p_time_ns, ${groups}`);
    if (bytes.length <= size * aggregateLimits.maxByteShare[format.name])
      return { bytes, note: String(seconds) };
  }
  return undefined;
}

function sliceSql(seconds: number): string {
  const offset = `p_time_ns % ${seconds * 1e9}`;
  const cases = sliceStarts.toReversed().map((start) => `WHEN ${offset} >= ${start} THEN ${start}`);
  return `p_time_ns - ${offset} + CASE ${cases.join(' ')} END`;
}

function totalsSql({ measure }: Layout): string {
  const ofMeasure = [
    'sum("$values") AS "$values"',
    'sum("$sum") AS "$sum"',
    'min("$min") AS "$min"',
    'max("$max") AS "$max"',
  ];
  return ['sum("$count") AS "$count"', ...(measure ? ofMeasure : [])].join(', ');
}

function storedSql({ measure }: Layout, format: AggregateFormat, keys: readonly string[]): string {
  const timestamp = 'CAST(epoch_ms(p_time_ns // 1000000) AS TIMESTAMPTZ) AS p_timestamp';
  const selected = [timestamp, 'p_time_ns', ...keys, 'CAST("$count" AS BIGINT) AS "$count"'];
  const slice = `PARTITION BY p_time_ns, ${keys.join(', ')}`;
  const total = (merge: string, name: string, type: string): string => {
    const onLowestBin = `if(row_number() OVER (${slice} ORDER BY "$bin") = 1, ${merge}("${name}") OVER (${slice}), NULL)`;
    return `CAST(${format.hasBins ? onLowestBin : `"${name}"`} AS ${type}) AS "${name}"`;
  };
  if (measure) {
    const type = measure.type === 'int' ? 'BIGINT' : 'DOUBLE';
    selected.push(total('sum', '$values', 'BIGINT'), total('sum', '$sum', type));
    selected.push(total('min', '$min', type), total('max', '$max', type));
  }
  if (format.hasBins) selected.push('"$bin"');
  return `SELECT ${selected.join(', ')} FROM slices`;
}

/** Whether finite values add up to more than their type holds. Their average, or their sum scaled down, may not. */
async function overflows(
  { connection }: CompanionSource,
  { measure }: Layout,
  keys: readonly string[],
): Promise<boolean> {
  if (!measure) return false;
  const isTooLarge =
    measure.type === 'int'
      ? 'TRY_CAST(sum("$sum") AS BIGINT) IS NULL AND sum("$values") > 0'
      : 'NOT isfinite(sum("$sum")) AND isfinite(min("$min")) AND isfinite(max("$max"))';
  const found = await connection.runAndReadAll(
    `SELECT 1 FROM slices GROUP BY p_time_ns, ${keys.join(', ')} HAVING ${isTooLarge} LIMIT 1`,
  );
  return found.currentRowCount > 0;
}
