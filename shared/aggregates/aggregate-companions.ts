import type { CompanionContent, CompanionKind, CompanionSource } from '../companions/companion-kind.ts';
import { copyToParquet } from '../companions/copy-to-parquet.ts';
import { filesRelation } from '../duckdb/files-relation.ts';
import { sqlName } from '../duckdb/sql-text.ts';
import { signals } from '../table/built-in-columns.ts';
import {
  type AggregateFormat,
  bucketSeconds,
  type Layout,
  latencyFormat,
  layouts,
  sliceStarts,
  totalsFormat,
  totalsOfRow,
} from './aggregate-format.ts';
import { aggregateLimits } from './limits-aggregates.ts';

export const aggregateCompanions: readonly CompanionKind[] = [
  { ...totalsFormat, signals, build: (source) => buildAggregate(source, totalsFormat) },
  { ...latencyFormat, signals: ['traces'], build: (source) => buildAggregate(source, latencyFormat) },
];

/** No Parquet file with an aggregate's columns is smaller, so a small data file is declined unread. */
const LEAST_BYTES = 500;

async function buildAggregate(
  source: CompanionSource,
  format: AggregateFormat,
): Promise<CompanionContent | undefined> {
  const { connection, signal, size, rowCount } = source;
  const maxBytes = size * aggregateLimits.maxByteShare[format.name];
  if (signal === 'json' || maxBytes < LEAST_BYTES) return undefined;
  const layout = layouts[signal];
  const keys = [...layout.dimensions, ...(layout.presence ? [layout.presence] : [])].map(sqlName);
  const groups = [...keys, ...(format === latencyFormat ? ['"$bin"'] : [])].join(', ');
  await connection.run(`CREATE OR REPLACE TEMP VIEW single_rows AS ${singleRowsSql(source, layout)}`);
  const reader = await connection.runAndReadAll('SELECT min(p_time_ns) FROM single_rows');
  const earliest = reader.value(0, 0);
  // Before 1970, dividing a time rounds it up.
  if (typeof earliest !== 'bigint' || earliest < 0n) return undefined;

  let narrower = 'single_rows';
  for (const seconds of bucketSeconds) {
    // A slice is dated within the file's own span, so only a file that spans an instant can have rows on both sides of it.
    const time = `greatest(${sliceSql(seconds)}, ${earliest}) AS p_time_ns`;
    const slices = `SELECT ${time}, ${groups}, ${totalsSql(layout)} FROM ${narrower} GROUP BY ALL`;
    await connection.run(`CREATE OR REPLACE TEMP TABLE slices AS ${slices}`);
    narrower = 'slices';
    const stored = storedSql(layout, format, keys);
    const facts = await connection.runAndReadAll(`SELECT count(*), ${overflowSql(layout)} FROM (${stored})`);
    const [rows, overflows] = facts.getRows().flat();
    if (overflows) return undefined;
    if (Number(rows) > rowCount * aggregateLimits.maxRowShare[format.name]) continue;
    const bytes = await copyToParquet(source, `${stored} ORDER BY p_time_ns, ${groups}`);
    if (bytes.length <= maxBytes) return { bytes, note: String(seconds) };
  }
  return undefined;
}

/** Each row of the file as a slice of its own. */
function singleRowsSql({ schema, path }: CompanionSource, layout: Layout): string {
  const kept = ['p_time_ns', ...layout.dimensions];
  const columns = schema.columns.filter(({ name }) =>
    [...kept, layout.presence, layout.measure?.name].includes(name),
  );
  const selected = [
    ...kept.map(sqlName),
    ...[...totalsOfRow(layout)].map(([name, value]) => `${value} AS ${sqlName(name)}`),
  ];
  return `SELECT ${selected.join(', ')} FROM ${filesRelation(columns, [], [{ path, partitionValues: {} }])}`;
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
    return `TRY_CAST(${format === latencyFormat ? onLowestBin : `"${name}"`} AS ${type}) AS "${name}"`;
  };
  if (measure) {
    const type = measure.type === 'int' ? 'BIGINT' : 'DOUBLE';
    selected.push(total('sum', '$values', 'BIGINT'), total('sum', '$sum', type));
    selected.push(total('min', '$min', type), total('max', '$max', type));
  }
  if (format === latencyFormat) selected.push('"$bin"');
  return `SELECT ${selected.join(', ')} FROM slices`;
}

/** Whether finite values add up to more than their type holds. Their average, or their sum scaled down, may not. */
function overflowSql({ measure }: Layout): string {
  return measure
    ? 'bool_or(isfinite("$min") AND isfinite("$max") AND NOT coalesce(isfinite("$sum"), false))'
    : 'false';
}
