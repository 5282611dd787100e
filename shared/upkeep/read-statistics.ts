import type { DuckDBConnection, DuckDBValue } from '@duckdb/node-api';
import { filesRelation } from '../duckdb/files-relation.ts';
import { sqlName } from '../duckdb/sql-text.ts';
import { rateColumnOf, tailRateKey } from '../policies/rate-keys.ts';
import { measuredColumns } from '../table/built-in-columns.ts';
import type { TableColumn, TableSchema } from '../table/columns.ts';
import type { Bound, ColumnStatistics, FileStatistics } from '../table/snapshot.ts';

/** The row count of the Parquet file at `path`, and the bounds that go into the log. */
export async function readStatistics(
  connection: DuckDBConnection,
  path: string,
  schema: TableSchema,
): Promise<FileStatistics> {
  // Its null count tells tail sampling which files it has finished with.
  const measured = measuredColumns(schema).concat(rateColumnOf(schema, tailRateKey) ?? []);
  const aggregates = measured.flatMap(({ name, type }) => {
    const value = type === 'timestamp' ? `epoch_ms(${sqlName(name)})` : sqlName(name);
    return [`count(${value})`, `min(${value})`, `max(${value})`];
  });
  const rows = filesRelation(measured, [], [{ path, partitionValues: {} }]);
  const reader = await connection.runAndReadAll(`SELECT count(*), ${aggregates.join(', ')} FROM ${rows}`);
  const [total, ...values] = reader.getRows().flat();
  const rowCount = Number(total);
  const columns = measured.map((column, index): [string, ColumnStatistics] => {
    const [count, min, max] = values.slice(3 * index);
    const nullCount = rowCount - Number(count);
    return [column.name, { nullCount, min: boundOf(min, column), max: boundOf(max, column) }];
  });
  return { rowCount, columns: new Map(columns) };
}

function boundOf(value: DuckDBValue | undefined, { type }: TableColumn): Bound | undefined {
  if (typeof value === 'bigint') return type === 'timestamp' ? Number(value) : value;
  return typeof value === 'string' ? value : undefined;
}
