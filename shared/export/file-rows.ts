import type { DuckDBConnection, DuckDBValue } from '@duckdb/node-api';
import { literalPattern, sqlText } from '../duckdb/sql-text.ts';
import type { TableColumn, TableSchema } from '../table/columns.ts';
import type { StoredValue } from './stored-value.ts';

export interface FileRows {
  /** Those that the file has. A key's column is renamed, so that it passes for no built-in one of any signal. */
  readonly columns: readonly TableColumn[];
  /** In the file's order. A stream that fails midway just ends, so the caller must count them. */
  readonly chunks: AsyncIterable<Iterable<SizedRow>>;
}

export interface SizedRow {
  /** Has no entry for a null. */
  readonly row: Record<string, StoredValue>;
  /** Roughly its bytes when printed. */
  readonly size: number;
}

const CELL_BYTES = 32;

/** The rows of a local data file, from `offset` on. Row groups before that are not read. */
export async function readFileRows(
  connection: DuckDBConnection,
  path: string,
  schema: TableSchema,
  offset: number,
): Promise<FileRows> {
  const pattern = sqlText(literalPattern(path));
  const header = await connection.run(`FROM read_parquet(${pattern}, hive_partitioning = false) LIMIT 0`);
  const types = new Map(header.columnNames().map((name, index) => [name, header.columnType(index)]));
  const stored = schema.columns.filter(({ name }) => types.has(name) && name !== 'p_timestamp');
  // Under positional names, none of them hides DuckDB's own `file_row_number`.
  const renamed = stored.map(
    ({ name }, index) =>
      `${sqlText(name)}: {name: 'c${index}', type: '${types.get(name)}', default_value: NULL}`,
  );
  // The bindings drop a byte-order mark from the start of a text, so each gets a character in front.
  const selected = stored.map(({ type }, index) =>
    type === 'string' || type === 'json' ? `' ' || c${index}` : `c${index}`,
  );
  const result = await connection.stream(
    `SELECT ${selected.join(', ')}
     FROM read_parquet(${pattern}, hive_partitioning = false, schema = MAP {${renamed.join(', ')}})
     WHERE file_row_number >= ${offset}`,
  );
  const columns = stored.map((column) => (column.key ? { ...column, name: `key ${column.name}` } : column));

  async function* chunks(): AsyncGenerator<Iterable<SizedRow>> {
    for await (const chunk of result) {
      const vectors = columns.map(({ name }, index) => ({ name, vector: chunk.getColumnVector(index) }));
      yield (function* () {
        for (let at = 0, count = chunk.rowCount; at < count; at++) {
          const row: Record<string, StoredValue> = {};
          let size = 0;
          for (const { name, vector } of vectors) {
            const item = vector.getItem(at);
            if (item === null) continue;
            const value = storedValueOf(item);
            row[name] = value;
            size += CELL_BYTES + name.length + lengthOf(value);
          }
          yield { row, size };
        }
      })();
    }
  }
  return { columns, chunks: chunks() };
}

function storedValueOf(item: DuckDBValue): StoredValue {
  if (typeof item === 'string') return item.slice(1);
  if (typeof item !== 'object' || item === null) return item;
  if ('bytes' in item) return item.bytes;
  if ('items' in item) return item.items.map(storedValueOf);
  throw new Error(`A data file holds a ${item.constructor.name}.`);
}

function lengthOf(value: StoredValue): number {
  if (Array.isArray(value)) return value.length * CELL_BYTES;
  return typeof value === 'string' || value instanceof Uint8Array ? value.length : 0;
}
