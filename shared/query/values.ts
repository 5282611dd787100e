import type { ResultColumn } from '../sql/compiled-query.ts';
import { parseExactJson } from './exact-json.ts';

/** A result's value, in the form that the JSON answer has. Both engines build theirs with the functions here. */
export type Value = null | boolean | number | string | readonly Value[] | { readonly [key: string]: Value };

/** What a column's values mean, since several kinds travel as strings. */
export type ValueKind =
  | { readonly is: 'boolean' | 'integer' | 'double' | 'text' | 'bytes' | 'date' | 'timestamp' | 'json' }
  | { readonly is: 'decimal'; readonly scale: number };

/** Turns an engine's own form of a column's values, other than null, into ours. */
export interface ColumnReader<Raw> {
  readonly kind: ValueKind;
  read(raw: Raw): Value;
}

const MS_PER_DAY = 86_400_000;
/** As far from the epoch as a `Date` goes. */
const MAX_DAYS = 100_000_000;

export function integerValue(value: bigint | number | string): Value {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : String(value);
}

export function doubleValue(value: number): Value {
  return Number.isFinite(value) ? value : String(value);
}

/** The shortest decimal that names a 32-bit float: 0.1, not 0.10000000149011612. */
export function realValue(value: number): Value {
  const real = Math.fround(value);
  for (let digits = 1; digits <= 9 && Number.isFinite(real); digits++) {
    const candidate = Number(real.toPrecision(digits));
    if (Math.fround(candidate) === real) return candidate;
  }
  return doubleValue(real);
}

/** A number when that prints the same digits, and otherwise the digits as a string. */
export function decimalValue(text: string): Value {
  const digits = text.replace(/^(-?)\./, '$10.').replace(/\.0*$|(\.\d*[1-9])0+$/, '$1');
  const number = Number(digits);
  return String(number) === digits && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : digits;
}

export function bytesValue(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('base64');
}

export function dateValue(days: number): string {
  if (Math.abs(days) > MAX_DAYS) return days < 0 ? '-Infinity' : 'Infinity';
  return new Date(days * MS_PER_DAY).toISOString().slice(0, -'T00:00:00.000Z'.length);
}

/** With 3, 6 or 9 decimals, as the value needs. */
export function timeValue(nsOfDay: bigint): string {
  const clock = new Date(Number(nsOfDay / 1_000_000n)).toISOString().slice(11, 23);
  const finer = String(nsOfDay % 1_000_000n).padStart(6, '0');
  return `${clock}${finer.replace(/(000)+$/, '')}`;
}

/** Rows tend to come in order of time, and a `Date` is slow to print. */
let lastSecond = { seconds: 0n, text: '1970-01-01T00:00:00' };

/** RFC 3339, in UTC. */
export function timestampValue(ns: bigint): string {
  const remainder = Number(ns % 1_000_000_000n);
  const seconds = ns / 1_000_000_000n - (remainder < 0 ? 1n : 0n);
  if (seconds !== lastSecond.seconds) {
    const date = new Date(Number(seconds) * 1000);
    if (Number.isNaN(date.getTime())) return ns < 0n ? '-Infinity' : 'Infinity';
    lastSecond = { seconds, text: date.toISOString().slice(0, -'.000Z'.length) };
  }
  const nanos = remainder < 0 ? remainder + 1e9 : remainder;
  const decimals = nanos % 1e6 === 0 ? 3 : nanos % 1e3 === 0 ? 6 : 9;
  return `${lastSecond.text}.${String(1e9 + nanos).slice(1, 1 + decimals)}Z`;
}

/** How to read a column that the printed SQL sends as text, whatever the engine calls its type. */
export function encodedColumnReader(column: ResultColumn): ColumnReader<unknown> | undefined {
  if (column.isJson) return { kind: { is: 'json' }, read: (text) => jsonValue(String(text)) };
  if (column.isNumberText) return { kind: { is: 'double' }, read: (text) => numberValue(String(text)) };
  return undefined;
}

/** From a key that holds both integers and doubles. DuckDB spells infinity `inf`. */
function numberValue(text: string): Value {
  return /^-?\d+$/.test(text) ? integerValue(text) : doubleValue(Number(text.replace(/inf$/, 'Infinity')));
}

/** Text that is not JSON, or too deep to follow, stays text: one odd row must not sink an answer. */
function jsonValue(text: string): Value {
  try {
    return parseExactJson(text, String) as Value;
  } catch {
    return text;
  }
}
