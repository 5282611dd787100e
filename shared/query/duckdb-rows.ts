import type * as DuckDb from '@duckdb/node-api';
import type { DuckDbModule } from '../duckdb/open-duckdb.ts';
import type { ResultColumn } from '../sql/compiled-query.ts';
import { duckDbColumnReader } from './duckdb-values.ts';
import type { EngineResult, ResultShape } from './query-engine.ts';
import { RowCollector } from './row-collector.ts';
import { encodedColumnReader, type Value, type ValueKind } from './values.ts';

export type Rows = Pick<EngineResult, 'kinds' | 'rows' | 'truncated'>;

interface VectorReader {
  readonly kind: ValueKind;
  read(vector: DuckDb.DuckDBVector, row: number): Value;
}

/** The rows of a query that `withTextAsBytes` wrapped, as far as they fit `shape`. */
export async function readRows(
  duckDb: DuckDbModule,
  connection: DuckDb.DuckDBConnection,
  sql: string,
  shape: ResultShape,
  signal: AbortSignal,
): Promise<Rows> {
  const stream = await connection.stream(sql);
  const rows = await collect(duckDb, stream, shape, signal);
  if (rows.truncated || stream.returnType !== duckDb.ResultReturnType.INVALID) return rows;
  // A stream that fails midway just ends, and the bindings hide why. Run whole, the statement throws the reason.
  signal.throwIfAborted();
  return collect(duckDb, await connection.run(sql), shape, signal);
}

async function collect(
  duckDb: DuckDbModule,
  result: DuckDb.DuckDBResult,
  shape: ResultShape,
  signal: AbortSignal,
): Promise<Rows> {
  const readers = shape.columns.map((column, index) =>
    vectorReader(duckDb, column, result.columnType(index)),
  );
  const collector = new RowCollector(shape);
  for await (const chunk of result) {
    signal.throwIfAborted();
    const columns = readers.map(({ read }, index) => ({ read, vector: chunk.getColumnVector(index) }));
    for (let row = 0, count = chunk.rowCount; row < count && !collector.truncated; row++)
      collector.add(columns.map(({ read, vector }) => read(vector, row)));
    if (collector.truncated) break;
  }
  return { kinds: readers.map(({ kind }) => kind), rows: collector.rows, truncated: collector.truncated };
}

function vectorReader(duckDb: DuckDbModule, column: ResultColumn, type: DuckDb.DuckDBType): VectorReader {
  const encoded = encodedColumnReader(column);
  if (!encoded && column.type === 'varchar') return { kind: { is: 'text' }, read: readText };
  const { kind, read } = encoded ?? duckDbColumnReader(duckDb, type);
  return {
    kind,
    read(vector, row) {
      const value = vector.getItem(row);
      return value === null ? null : read(value);
    },
  };
}

/** Up to this length, building a string here is quicker than a call into the runtime. */
const MAX_SHORT_TEXT = 12;
const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

function readText(vector: DuckDb.DuckDBVector, row: number): Value {
  const bytes = (vector as DuckDb.DuckDBBlobVector).getItemBytes(row);
  if (bytes === null) return null;
  if (bytes.length > MAX_SHORT_TEXT) return utf8.decode(bytes);
  let text = '';
  for (const byte of bytes) {
    if (byte >= 0x80) return utf8.decode(bytes);
    text += String.fromCharCode(byte);
  }
  return text;
}
