import {
  binary,
  bool,
  Column,
  columnFromArray,
  type DataType,
  dateDay,
  decimal,
  field,
  float64,
  int64,
  Table,
  TimeUnit,
  tableToIPC,
  timestamp,
  utf8,
} from '@uwdata/flechette';
import { parseInstant } from '../codec/parse-time.ts';
import type { QueryAnswer } from './query-service.ts';
import type { Value, ValueKind } from './values.ts';

/** The widest that both engines have. */
const DECIMAL_DIGITS = 38;

/** An Arrow IPC stream with one record batch. */
export function encodeArrow({ columns, rows }: Pick<QueryAnswer, 'columns' | 'rows'>): Uint8Array {
  const children = columns.map(({ kind }, index) =>
    columnOf(
      kind,
      rows.map((row) => row[index] ?? null),
    ),
  );
  const fields = children.map(({ type }, index) => field(columns[index]?.name ?? '', type));
  const bytes = tableToIPC(new Table({ fields }, children), { format: 'stream' });
  if (!bytes) throw new Error('The Arrow encoder returned nothing.');
  return bytes;
}

function columnOf(kind: ValueKind, values: readonly Value[]): Column<unknown> {
  const build = (type: DataType, convert: (value: Value) => unknown): Column<unknown> =>
    columnFromArray(
      values.map((value) => (value === null ? null : convert(value))),
      type,
    );
  switch (kind.is) {
    case 'boolean':
      return build(bool(), Boolean);
    case 'integer':
      return build(values.every(fitsInt64) ? int64() : decimal(DECIMAL_DIGITS, 0), (value) =>
        unscaled(value, 0),
      );
    case 'double':
      if (!values.some(isLargeInteger)) return build(float64(), Number);
      // A key that holds both integers and doubles, some of which a double would round.
      return columnOf({ is: values.every(isIntegerOrNull) ? 'integer' : 'text' }, values);
    case 'decimal':
      return build(decimal(DECIMAL_DIGITS, kind.scale), (value) => unscaled(value, kind.scale));
    case 'bytes':
      return build(binary(), (value) => Buffer.from(String(value), 'base64'));
    case 'date':
      return build(dateDay(), (value) => Date.parse(String(value)));
    case 'timestamp':
      return timestampColumn(values);
    case 'json':
      return build(utf8(), (value) => JSON.stringify(value));
    case 'text':
      return build(utf8(), String);
  }
}

function isIntegerOrNull(value: Value): boolean {
  return value === null || /^-?\d+$/.test(String(value));
}

function isLargeInteger(value: Value): boolean {
  return typeof value === 'string' && isIntegerOrNull(value);
}

/** DuckDB sums into 128 bits. */
function fitsInt64(value: Value): boolean {
  return typeof value !== 'string' || BigInt.asIntN(64, BigInt(value)) === BigInt(value);
}

function unscaled(value: Value, scale: number): bigint {
  const [whole, fraction = ''] = String(value).split('.');
  return BigInt(`${whole}${fraction.padEnd(scale, '0')}`);
}

/** In microseconds, unless a value has nanoseconds. */
function timestampColumn(values: readonly Value[]): Column<unknown> {
  const times = values.map((value) => (typeof value === 'string' ? parseInstant(value) : undefined));
  const isFine = times.some((ns) => ns !== undefined && ns % 1000n !== 0n);
  const counts = times.map((ns) => (ns === undefined ? null : isFine ? ns : ns / 1000n));
  // The timestamp builder takes milliseconds as a double, which rounds. Integers have the same layout.
  const { data } = columnFromArray(counts, int64());
  return new Column([...data], timestamp(isFine ? TimeUnit.NANOSECOND : TimeUnit.MICROSECOND, 'UTC'));
}
