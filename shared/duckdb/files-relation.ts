import type { TableColumn, ValueType } from '../table/columns.ts';
import type { DataFile, RowRange } from '../table/snapshot.ts';
import { literalPattern, sqlName, sqlText } from './sql-text.ts';

export interface LocalDataFile {
  /** Absolute, on this machine. */
  readonly path: string;
  readonly partitionValues: DataFile['partitionValues'];
  /** By default, all. Row groups outside it are not read. */
  readonly rows?: RowRange;
}

const duckDbTypes: Readonly<Record<ValueType, string>> = {
  string: 'VARCHAR',
  int: 'BIGINT',
  double: 'DOUBLE',
  bool: 'BOOLEAN',
  bytes: 'BLOB',
  json: 'VARCHAR',
  empty: 'BOOLEAN',
  timestamp: 'TIMESTAMPTZ',
  int_list: 'BIGINT[]',
  double_list: 'DOUBLE[]',
};

/**
 * SQL that can stand after FROM and has `columns`, in order, for the rows of `files`.
 * A column that a file lacks is null there, and partition columns come from the log, never from folder names.
 */
export function filesRelation(
  columns: readonly TableColumn[],
  partitionColumns: readonly string[],
  files: readonly LocalDataFile[],
): string {
  if (files.length === 0) {
    const nulls = columns.map(({ name, type }) => `NULL::${duckDbTypes[type]} AS ${sqlName(name)}`);
    return `(SELECT ${nulls.join(', ')} WHERE false)`;
  }
  const whole = files.filter(({ rows }) => !rows);
  const scans = files.flatMap((file) => {
    if (!file.rows) return [];
    const { start, end } = file.rows;
    return `${scanOf(columns, partitionColumns, [file])} WHERE file_row_number >= ${start} AND file_row_number < ${end}`;
  });
  if (whole.length > 0) scans.push(scanOf(columns, partitionColumns, whole));
  return `(${scans.join(' UNION ALL ')})`;
}

function scanOf(
  columns: readonly TableColumn[],
  partitionColumns: readonly string[],
  files: readonly LocalDataFile[],
): string {
  // Columns are read under positional names, so that none of them hides DuckDB's own `file_index`.
  const selected = columns.map(({ name }, index) => {
    const value = partitionColumns.includes(name) ? partitionValue(name, files) : `c${index}`;
    return `${value} AS ${sqlName(name)}`;
  });
  // `union_by_name` would open every file before reading any, and fail on a column that none of them has.
  const schema = columns.map(
    ({ name, type }, index) =>
      `${sqlText(name)}: {name: 'c${index}', type: '${duckDbTypes[type]}', default_value: NULL}`,
  );
  const paths = files.map(({ path }) => sqlText(literalPattern(path)));
  const options = `hive_partitioning = false, schema = MAP {${schema.join(', ')}}`;
  return `SELECT ${selected.join(', ')} FROM read_parquet([${paths.join(', ')}], ${options})`;
}

function partitionValue(column: string, files: readonly LocalDataFile[]): string {
  // Delta reads an empty partition value as null.
  const values = files.map(({ partitionValues }) => {
    const value = partitionValues[column];
    return value ? sqlText(value) : 'NULL';
  });
  return new Set(values).size === 1
    ? `${values[0]}::VARCHAR`
    : `([${values.join(', ')}]::VARCHAR[])[file_index::BIGINT + 1]`;
}
