import { stringify } from 'csv-stringify/sync';
import { inert } from './inert-text.ts';
import type { QueryAnswer } from './query-service.ts';
import type { Value, ValueKind } from './values.ts';

/** RFC 4180, with a header. Null is an empty field, and the empty string is `""`. */
export function encodeCsv({ columns, rows }: Pick<QueryAnswer, 'columns' | 'rows'>): Uint8Array {
  const records = [
    columns.map(({ name }) => inert(name)),
    ...rows.map((row) => columns.map(({ kind }, index) => field(row[index] ?? null, kind))),
  ];
  // Spreadsheets in many countries split on a semicolon, which could start a formula inside a bare field.
  return Buffer.from(stringify(records, { record_delimiter: 'windows', quoted_match: /^$|[\r\n;\t]/ }));
}

function field(value: Value, kind: ValueKind): string | null {
  if (value === null) return null;
  if (kind.is === 'json') return JSON.stringify(value);
  return kind.is === 'text' || kind.is === 'bytes' ? inert(String(value)) : String(value);
}
