import type { BatchColumn, Rows } from '../batch/batch.ts';
import { type CellValue, columnOf, entriesOf } from '../batch/column-values.ts';
import { parseEventTime } from '../codec/event-time.ts';
import { quote } from '../errors.ts';
import { isRateKey } from '../policies/rate-keys.ts';
import type { StaticType, StreamSettings } from '../streams/stream.ts';
import type { ValueType } from '../table/columns.ts';
import { badEvent } from './bad-event.ts';

type StaticSchema = NonNullable<StreamSettings['staticSchema']>;

/** The column that each declared type is stored in. Times stay the text that they came as. */
export const storedTypes: Readonly<Record<StaticType, ValueType>> = {
  string: 'string',
  int: 'int',
  double: 'double',
  float: 'double',
  boolean: 'bool',
  datetime: 'string',
  date: 'string',
  string_list: 'json',
  int_list: 'json',
  double_list: 'json',
  float_list: 'json',
  boolean_list: 'json',
};

const isNumber = (item: unknown): boolean => typeof item === 'number';
const listItems: Partial<Record<StaticType, (item: unknown) => boolean>> = {
  string_list: (item) => typeof item === 'string',
  int_list: Number.isInteger,
  double_list: isNumber,
  float_list: isNumber,
  boolean_list: (item) => typeof item === 'boolean',
};

/**
 * Refuses an unknown field or a wrong type; a missing or null field passes. Each declared field comes out
 * as exactly one column, with no entry if need be, so that the table has them all from its first write.
 */
export function conformToSchema(rows: Rows, schema: StaticSchema): Rows {
  const others = new Set(rows.columns);
  const declared = schema.map(({ name, type }) => {
    const columns = [...others].filter((column) => spellingsOf(column).includes(name));
    const entries = columns.flatMap((column) => {
      others.delete(column);
      if (column.type === 'empty') return [];
      return Array.from(entriesOf(column), (entry) => {
        const value = converted(entry.value, column.type, type);
        if (value !== undefined) return { ...entry, value };
        throw badEvent(
          entry.start,
          `has ${quote(name)} ${quote(String(entry.value))}, and the stream's schema says ${type}`,
        );
      });
    });
    entries.sort((a, b) => a.start - b.start);
    const twice = entries.find(({ start }, index) => start === entries[index - 1]?.start);
    if (twice) throw badEvent(twice.start, `has ${quote(name)} in two spellings`);
    // Under the declared name, so that `{"a":{"b":1}}` and `{"a_b":1}` meet in the one column `a_b`.
    return columnOf({ scope: 'record', path: [name] }, storedTypes[type], entries);
  });
  const [unknown] = [...others]
    .flatMap((column) => spellingsOf(column).map((name) => ({ name, row: column.starts[0] ?? 0 })))
    .sort((a, b) => a.row - b.row);
  if (unknown) throw badEvent(unknown.row, `has ${quote(unknown.name)}, which the stream's schema lacks`);
  return { ...rows, columns: [...others, ...declared] };
}

/** None for what is not a record's own key, or is the sample rate that an export carries. */
function spellingsOf({ source }: BatchColumn): string[] {
  return typeof source !== 'string' && source.scope === 'record' && !isRateKey(source)
    ? [source.path.join('.'), source.path.join('_')]
    : [];
}

/** Undefined when the value is not of the type, or would have to be rounded. */
function converted(value: CellValue, from: ValueType, to: StaticType): CellValue | undefined {
  const stored = storedTypes[to];
  if (typeof value === 'bigint' && stored === 'double')
    return BigInt(Number(value)) === value ? Number(value) : undefined;
  if (typeof value === 'number' && stored === 'int')
    return Number.isSafeInteger(value) ? BigInt(value) : undefined;
  if (to === 'datetime' || to === 'date')
    return parseEventTime(String(value)) === undefined ? undefined : String(value);
  if (from !== stored) return undefined;
  const isItem = listItems[to];
  if (!isItem) return value;
  const list: unknown = JSON.parse(String(value));
  return Array.isArray(list) && list.every((item) => item === null || isItem(item)) ? value : undefined;
}
