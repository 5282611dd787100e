import type { DuckDBConnection } from '@duckdb/node-api';
import { sqlName } from '../duckdb/sql-text.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import type { TableColumn } from '../table/columns.ts';

/** Like rows go together, which compresses them and lets readers skip row groups; time orders the rest. */
export const sortOrders: Readonly<Record<StreamKind, readonly string[]>> = {
  logs: ['service_name', 'p_time_ns'],
  traces: ['service_name', 'operation_name', 'p_time_ns'],
  metrics: ['metric_name', 'service_name', 'series_id', 'p_time_ns'],
  json: ['p_time_ns'],
};

const MiB = 2 ** 20;

/** The options of the `COPY` that writes `columns` of the relation `rows`. */
export async function parquetOptions(
  connection: DuckDBConnection,
  rows: string,
  columns: readonly TableColumn[],
): Promise<string[]> {
  const options = [
    'FORMAT parquet',
    'COMPRESSION zstd',
    'COMPRESSION_LEVEL 9',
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
