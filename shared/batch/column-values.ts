import { asBuffer, ByteSink } from '../codec/byte-sink.ts';
import type { KeyScope, ValueType } from '../table/columns.ts';
import {
  type BatchColumn,
  type ColumnSource,
  endOfEntry,
  isFixedSize,
  type Rows,
  WORD_BYTES,
} from './batch.ts';

/** Batch columns as plain values, for the rules and policies that only some streams have. */

/** Text for `string` and `json`, `bigint` for `int`, null for `empty`, and raw bytes for the rest. */
export type CellValue = string | bigint | number | boolean | Uint8Array | null;

export interface Entry {
  readonly start: number;
  readonly end: number;
  readonly value: CellValue;
}

export function* entriesOf(column: BatchColumn): Generator<Entry> {
  const { type, starts, offsets } = column;
  const data = asBuffer(column.data);
  const valueAt = (entry: number): CellValue => {
    if (type === 'string' || type === 'json')
      return data.toString('utf8', offsets![entry], offsets![entry + 1]);
    if (offsets) return data.subarray(offsets[entry], offsets[entry + 1]);
    if (type === 'double') return data.readDoubleLE(entry * WORD_BYTES);
    if (type === 'bool') return data[entry * WORD_BYTES] === 1;
    return type === 'empty' ? null : data.readBigInt64LE(entry * WORD_BYTES);
  };
  for (let entry = 0; entry < starts.length; entry++) {
    yield { start: starts[entry]!, end: endOfEntry(column, entry), value: valueAt(entry) };
  }
}

/** The entries must be in order of row and must not overlap. */
export function columnOf(source: ColumnSource, type: ValueType, entries: Iterable<Entry>): BatchColumn {
  const starts: number[] = [];
  const ends: number[] = [];
  const offsets = [0];
  const sink = new ByteSink();
  for (const { start, end, value } of entries) {
    starts.push(start);
    ends.push(end);
    writeValue(sink, value);
    offsets.push(sink.length);
  }
  return {
    source,
    type,
    starts: Uint32Array.from(starts),
    ends: ends.some((end, entry) => end > starts[entry]! + 1) ? Uint32Array.from(ends) : undefined,
    offsets: isFixedSize(type) ? undefined : Uint32Array.from(offsets),
    // A copy, so that it starts on a word.
    data: new Uint8Array(sink.finish()),
  };
}

function writeValue(sink: ByteSink, value: CellValue): void {
  if (typeof value === 'string') sink.text(value);
  else if (value instanceof Uint8Array) sink.range(value, 0, value.length);
  else if (typeof value === 'boolean' || value === null) sink.words(Number(value !== false), 0);
  else {
    sink.reserve(WORD_BYTES);
    const { bytes, length } = sink;
    sink.length =
      typeof value === 'bigint' ? bytes.writeBigInt64LE(value, length) : bytes.writeDoubleLE(value, length);
  }
}

/**
 * The columns, one for each type, of the field that a user names: a key as it was sent, with `.` or `_`
 * between a map's levels, or a built-in column. A record's key goes first, then built-ins, then the rest.
 */
export function columnsOfField({ columns }: Rows, field: string): BatchColumn[] {
  const isKey =
    (scope: KeyScope, spell: (path: readonly string[]) => string) =>
    ({ source }: BatchColumn): boolean =>
      typeof source !== 'string' && source.scope === scope && spell(source.path) === field;
  const ways = [
    isKey('record', (path) => (path.length === 1 ? path[0]! : '\0')),
    isKey('record', (path) => path.join('.')),
    isKey('record', (path) => path.join('_')),
    ({ source }: BatchColumn): boolean => source === field,
    isKey('resource', (path) => path.join('.')),
    isKey('scope', (path) => path.join('.')),
  ];
  for (const matches of ways) {
    const found = columns.filter(matches);
    if (found.length > 0) return found;
  }
  return [];
}

/** Each row's value of a field, and undefined where it has none. */
export function fieldValues(rows: Rows, field: string): (CellValue | undefined)[] {
  const values = new Array<CellValue | undefined>(rows.rowCount).fill(undefined);
  for (const column of columnsOfField(rows, field)) {
    for (const { start, end, value } of entriesOf(column)) values.fill(value, start, end);
  }
  return values;
}
