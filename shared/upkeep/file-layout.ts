import type { DuckDBConnection } from '@duckdb/node-api';
import { sqlName } from '../duckdb/sql-text.ts';
import { indexLimits } from '../limits.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import type { TableColumn } from '../table/columns.ts';

/** Like rows go together, which compresses them and lets readers skip row groups; time orders the rest. */
const sortOrders: Readonly<Record<StreamKind, readonly string[]>> = {
  logs: ['service_name', 'p_time_ns'],
  traces: ['service_name', 'operation_name', 'p_time_ns'],
  metrics: ['metric_name', 'service_name', 'series_id', 'p_time_ns'],
  json: ['p_time_ns'],
};

/** Their row groups follow one another in time, so that a trace or a short range lies in one or two. */
const groupedByTime: readonly StreamKind[] = ['logs', 'traces'];

/** What a merge of the relation `rows`, which it calls `t`, orders by. */
export async function mergeOrder(
  connection: DuckDBConnection,
  rows: string,
  signal: StreamKind,
): Promise<string[]> {
  const order = sortOrders[signal].map((name) => `t.${sqlName(name)}`);
  if (!groupedByTime.includes(signal)) return order;
  const reader = await connection.runAndReadAll(
    `SELECT p_time_ns FROM ${rows} QUALIFY (row_number() OVER (ORDER BY p_time_ns) - 1) % ${indexLimits.sliceRows} = 0 ORDER BY 1`,
  );
  const [, ...cuts] = reader.getRows().flat();
  const groups = cuts.map((cut, group) => `WHEN t.p_time_ns < ${cut} THEN ${group}`);
  return groups.length > 0 ? [`CASE ${groups.join(' ')} ELSE ${groups.length} END`, ...order] : order;
}

const MiB = 2 ** 20;

/** The options of the `COPY` that writes `columns` of the relation `rows`. */
export async function parquetOptions(
  connection: DuckDBConnection,
  rows: string,
  columns: readonly TableColumn[],
  signal: StreamKind,
): Promise<string[]> {
  const options = [
    'FORMAT parquet',
    'COMPRESSION zstd',
    'COMPRESSION_LEVEL 9',
    ...(groupedByTime.includes(signal) ? [`ROW_GROUP_SIZE ${indexLimits.sliceRows}`] : []),
    `ROW_GROUP_SIZE_BYTES ${128 * MiB}`,
    // DuckDB reserves this much for every column at once, which at its default no wide table survives.
    `STRING_DICTIONARY_PAGE_SIZE_LIMIT ${Math.floor(MiB * Math.min(1, 128 / columns.length))}`,
    // Trino does not use them in Delta tables.
    'WRITE_BLOOM_FILTER false',
  ];
  const doubles = columns.filter(({ type }) => type === 'double' || type === 'double_list');
  // Version 2 brings delta encodings, but stores doubles as BYTE_STREAM_SPLIT, which Athena is not known to read.
  if (doubles.length === 0) return [...options, 'PARQUET_VERSION v2'];
  // DuckDB's dictionaries take -0.0 and 0.0 for one value.
  const found = await connection.runAndReadAll(
    `SELECT ${doubles.map(hasNegativeZero).join(', ')} FROM ${rows}`,
  );
  return found.getRows().flat().includes(true) ? [...options, 'DICTIONARY_SIZE_LIMIT 0'] : options;
}

function hasNegativeZero({ name, type }: TableColumn): string {
  const test = (value: string): string => `${value} = 0 AND signbit(${value})`;
  return type === 'double'
    ? `bool_or(${test(sqlName(name))})`
    : `bool_or(len(list_filter(${sqlName(name)}, lambda _item: ${test('_item')})) > 0)`;
}
