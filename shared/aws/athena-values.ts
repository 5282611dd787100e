import type { ColumnInfo } from '@aws-sdk/client-athena';
import { parseInstant } from '../codec/parse-time.ts';
import {
  bytesValue,
  type ColumnReader,
  decimalValue,
  doubleValue,
  integerValue,
  realValue,
  timestampValue,
  timeValue,
} from '../query/values.ts';
import { DAY_MS } from '../time-units.ts';

/** Athena sends every value as text, and names the column's type beside it. */
export function athenaColumnReader(column: ColumnInfo | undefined): ColumnReader<string> {
  switch (column?.Type?.toLowerCase().replace(/\(.*?\)/, '')) {
    case 'boolean':
      return { kind: { is: 'boolean' }, read: (text) => text === 'true' };
    case 'tinyint':
    case 'smallint':
    case 'integer':
    case 'bigint':
      return { kind: { is: 'integer' }, read: integerValue };
    case 'float':
    case 'real':
      return { kind: { is: 'double' }, read: (text) => realValue(Number(text)) };
    case 'double':
      return { kind: { is: 'double' }, read: (text) => doubleValue(Number(text)) };
    case 'decimal':
      return {
        kind: { is: 'decimal', scale: column?.Scale ?? 0 },
        read: (text) => decimalValue(plain(text)),
      };
    case 'varbinary':
      return {
        kind: { is: 'bytes' },
        read: (text) => bytesValue(Buffer.from(text.replace(/\s/g, ''), 'hex')),
      };
    case 'date':
      return { kind: { is: 'date' }, read: String };
    case 'time':
      return { kind: { is: 'text' }, read: readTime };
    case 'timestamp':
    case 'timestamp with time zone':
      return { kind: { is: 'timestamp' }, read: readTimestamp };
    default:
      return { kind: { is: 'text' }, read: String };
  }
}

/** Java prints small decimals with an exponent: `1.20E-7`. */
function plain(decimal: string): string {
  const [, sign, first, rest = '', exponent] = /^(-?)(\d)(?:\.(\d+))?E-(\d+)$/.exec(decimal) ?? [];
  return exponent ? `${sign}0.${'0'.repeat(Number(exponent) - 1)}${first}${rest}` : decimal;
}

function readTime(text: string): string {
  const ns = parseInstant(`1970-01-01 ${text}`);
  return ns === undefined ? text : timeValue(ns);
}

/** `2026-01-31 12:00:00.000`, perhaps followed by `UTC`, an offset, or a zone such as `Europe/Paris`. */
function readTimestamp(text: string): string {
  const ns = parseInstant(text) ?? inNamedZone(text);
  return ns === undefined ? text : timestampValue(ns);
}

const zoneFormats = new Map<string, Intl.DateTimeFormat>();

/** In the hour that repeats when clocks go back, the text fits two instants. This gives the earlier. */
function inNamedZone(text: string): bigint | undefined {
  const [date, time, zone] = text.split(' ');
  const wallNs = parseInstant(`${date} ${time}`);
  if (wallNs === undefined || zone === undefined) return undefined;
  const wallMs = Number(wallNs / 1_000_000n);
  const before = offsetMs(zone, wallMs - DAY_MS);
  const offset = offsetMs(zone, wallMs - before) === before ? before : offsetMs(zone, wallMs + DAY_MS);
  return wallNs - BigInt(offset) * 1_000_000n;
}

function offsetMs(timeZone: string, atMs: number): number {
  const format =
    zoneFormats.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  zoneFormats.set(timeZone, format);
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(atMs)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}
