import type * as DuckDb from '@duckdb/node-api';
import type { DuckDbModule } from '../duckdb/open-duckdb.ts';
import type { ResultColumn } from '../sql/compiled-query.ts';
import {
  bytesValue,
  type ColumnReader,
  dateValue,
  decimalValue,
  doubleValue,
  integerValue,
  realValue,
  timestampValue,
  timeValue,
  type Value,
  type ValueKind,
} from './values.ts';

type DuckDbColumnReader = ColumnReader<DuckDb.DuckDBValue>;

const MICROS_PER_DAY = 86_400_000_000n;

/**
 * Wraps a query so that its text comes as bytes. The bindings' own decoding drops a byte order mark from the
 * start of a value, and syslog messages start with one. DuckDB keeps a subquery's order through a projection.
 */
export function withTextAsBytes(sql: string, columns: readonly ResultColumn[]): string {
  const selected = columns.map(({ type }, index) =>
    type === 'varchar' ? `encode(#${index + 1}::VARCHAR)` : `#${index + 1}`,
  );
  return `SELECT ${selected.join(', ')} FROM (${sql})`;
}

/** For a column that is not text. `duckDb` is the module itself, which is loaded only when a query runs. */
export function duckDbColumnReader(duckDb: DuckDbModule, type: DuckDb.DuckDBType): DuckDbColumnReader {
  const id = duckDb.DuckDBTypeId;
  switch (type.typeId) {
    case id.BOOLEAN:
      return reader('boolean', Boolean);
    case id.TINYINT:
    case id.SMALLINT:
    case id.INTEGER:
    case id.BIGINT:
    case id.HUGEINT:
    case id.UTINYINT:
    case id.USMALLINT:
    case id.UINTEGER:
    case id.UBIGINT:
    case id.UHUGEINT:
      return reader('integer', integerValue);
    case id.FLOAT:
      return reader('double', realValue);
    case id.DOUBLE:
      return reader('double', doubleValue);
    case id.DECIMAL:
      return { kind: { is: 'decimal', scale: type.scale }, read: (value) => decimalValue(String(value)) };
    case id.BLOB:
      return reader('bytes', ({ bytes }: DuckDb.DuckDBBlobValue) => bytesValue(bytes));
    case id.DATE:
      return reader('date', ({ days }: DuckDb.DuckDBDateValue) => dateValue(days));
    case id.TIME:
      return reader('text', ({ micros }: DuckDb.DuckDBTimeValue) => timeValue(micros * 1000n));
    case id.TIMESTAMP_S:
      return timestamps(({ seconds }: DuckDb.DuckDBTimestampSecondsValue) => seconds * 1_000_000_000n);
    case id.TIMESTAMP_MS:
      return timestamps(({ millis }: DuckDb.DuckDBTimestampMillisecondsValue) => millis * 1_000_000n);
    case id.TIMESTAMP:
    case id.TIMESTAMP_TZ:
      return timestamps(({ micros }: DuckDb.DuckDBTimestampValue) => micros * 1000n);
    case id.TIMESTAMP_NS:
      return timestamps(({ nanos }: DuckDb.DuckDBTimestampNanosecondsValue) => nanos);
    case id.INTERVAL:
      return reader('text', intervalText);
    default:
      return reader('text', String);
  }
}

/** A column's type decides the class of its values, which DuckDB's declarations cannot say. */
function reader<T extends DuckDb.DuckDBValue>(
  is: Exclude<ValueKind['is'], 'decimal'>,
  read: (value: T) => Value,
): DuckDbColumnReader {
  return { kind: { is }, read: read as DuckDbColumnReader['read'] };
}

function timestamps<T extends DuckDb.DuckDBValue>(nsOf: (value: T) => bigint): DuckDbColumnReader {
  return reader('timestamp', (value: T) => timestampValue(nsOf(value)));
}

/** As Athena prints its two kinds of interval: `1-6` for years and months, `2 03:00:00.000` for the rest. */
function intervalText({ months, days, micros }: DuckDb.DuckDBIntervalValue): string {
  const total = BigInt(days) * MICROS_PER_DAY + micros;
  const size = total < 0n ? -total : total;
  const dayTime = `${total < 0n ? '-' : ''}${size / MICROS_PER_DAY} ${timeValue((size % MICROS_PER_DAY) * 1000n)}`;
  if (months === 0) return dayTime;
  const yearMonth = `${months < 0 ? '-' : ''}${Math.floor(Math.abs(months) / 12)}-${Math.abs(months) % 12}`;
  return total === 0n ? yearMonth : `${yearMonth} ${dayTime}`;
}
