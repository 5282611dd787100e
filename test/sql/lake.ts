import { DuckDBInstance, JsonDuckDBValueConverter } from '@duckdb/node-api';
import { compileQuery } from '../../shared/sql/compile-query.ts';
import type { CompileRequest, ResultColumn } from '../../shared/sql/compiled-query.ts';
import { duckDbSessionSql } from '../../shared/sql/duckdb-session.ts';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import type { TableColumn, TableSchema } from '../../shared/table/columns.ts';

export const now = Date.parse('2026-03-10T12:00:00Z');

export interface TestStream {
  schema: TableSchema;
  /** By stored column. `p_timestamp` is RFC 3339, and the other time columns follow from it. */
  rows: Record<string, unknown>[];
}

export function keyColumn(name, type, keyName = name, path = [keyName], scope = 'record'): TableColumn {
  return { name, type, key: { name: keyName, path, scope } };
}

export function logsWith(columns: TableColumn[], rows: TestStream['rows'] = []): TestStream {
  const schema = initialSchema('logs');
  return { schema: { ...schema, columns: [...schema.columns, ...columns] }, rows };
}

const storedTypes = {
  string: 'VARCHAR',
  json: 'VARCHAR',
  int: 'BIGINT',
  double: 'DOUBLE',
  bool: 'BOOLEAN',
  empty: 'BOOLEAN',
  bytes: 'BLOB',
  timestamp: 'TIMESTAMPTZ',
};

/** The rows with just these columns, so that a scan which lists too few fails. */
export function relationOf({ rows }: TestStream, columns: readonly TableColumn[]) {
  const select = (row) => {
    const time = row.p_timestamp ?? '2026-03-10T00:00:00Z';
    const full = {
      p_date: time.slice(0, 10),
      p_time_ns: BigInt(Date.parse(time)) * 1_000_000n,
      ...row,
      p_timestamp: time,
    };
    const text = (value) =>
      value === undefined || value === null ? 'NULL' : `'${String(value).replaceAll("'", "''")}'`;
    return `SELECT ${columns.map(({ name, type }) => `CAST(${text(full[name])} AS ${storedTypes[type]}) AS "${name}"`)}`;
  };
  return `(${rows.length > 0 ? rows.map(select).join(' UNION ALL ') : `${select({})} WHERE false`})`;
}

/** A cell as the API shows it, given the engine's own JSON for it. */
export function shown(cell, { type, isJson, isNumberText }: ResultColumn) {
  if (cell === null) return null;
  if (isJson) return JSON.parse(cell);
  if (type === 'timestamp') return new Date(`${cell.replace(' ', 'T')}Z`).toISOString();
  const isWhole = /^-?\d+$/.test(cell) && (type !== 'double' || isNumberText);
  if (!['integer', 'bigint', 'double', 'decimal'].includes(type)) return cell;
  return (isWhole ? Number.isSafeInteger(Number(cell)) : Number.isFinite(Number(cell)))
    ? Number(cell)
    : String(cell);
}

const instance = await DuckDBInstance.create(':memory:', {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  enable_external_access: 'false',
  threads: '1',
});
export const connection = await instance.connect();
for (const statement of duckDbSessionSql) await connection.run(statement);

/** Streams held in memory, and real DuckDB to run what the compiler prints for them. */
export function lakeOf(streams: Record<string, TestStream> = {}) {
  const byName = new Map(Object.entries(streams));
  const catalog = {
    schemaOf: async (name) => byName.get(name)?.schema,
    streamNames: async () => [...byName.keys()],
  };
  const compile = (sql: string, more: Partial<CompileRequest> = {}) =>
    compileQuery({ sql, maxRows: 10_000, now, ...more }, catalog);

  async function run(sql: string, more: Partial<CompileRequest> = {}) {
    const { columns, print } = await compile(sql, more);
    const reader = await connection.runAndReadAll(
      print('duckdb', (scan) => relationOf(byName.get(scan.stream), scan.columns)),
    );
    const cells = reader.convertRows((value, type, converter) =>
      value?.bytes
        ? Buffer.from(value.bytes).toString('base64')
        : JsonDuckDBValueConverter(value, type, converter),
    );
    const rows = cells.map((row) => row.map((cell, index) => shown(cell, columns[index])));
    return { columns, rows, engineTypes: reader.columnTypes().map(String) };
  }

  return {
    compile,
    run,
    rows: async (sql: string, more?: Partial<CompileRequest>) => (await run(sql, more)).rows,
    /** The first value of every row. */
    column: async (sql: string, more?: Partial<CompileRequest>) =>
      (await run(sql, more)).rows.map(([first]) => first),
  };
}
