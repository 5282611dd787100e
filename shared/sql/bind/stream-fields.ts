import { sourceId, type TableColumn, type TableSchema, type ValueType } from '../../table/columns.ts';
import { doubleView, wholeView } from '../values/mixed.ts';
import { dialects, joined, type Sql, sql } from '../values/sql-text.ts';
import { textOf } from '../values/texts.ts';
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  type Origin,
  type SqlType,
  TIMESTAMP,
  VARBINARY,
  VARCHAR,
} from '../values/types.ts';
import { nullOf, type StoredColumn, typed, type Value } from '../values/value.ts';
import { once } from './projection.ts';
import type { Field } from './scope.ts';

/** How a stream's stored columns are reached. */
export interface ColumnAccess {
  /** The column as it is stored. Calling this makes the scan read it. */
  readonly raw: (column: TableColumn) => Sql;
  /** What the query writes for an expression over raw columns. */
  readonly expose: (text: Sql) => Sql;
  readonly stored: (column: TableColumn) => StoredColumn;
}

const sqlTypes: Readonly<Record<ValueType, SqlType>> = {
  string: VARCHAR,
  json: VARCHAR,
  int: BIGINT,
  double: DOUBLE,
  bool: BOOLEAN,
  bytes: VARBINARY,
  empty: { kind: 'mixed', origin: 'text' },
  timestamp: TIMESTAMP,
  int_list: { kind: 'array', element: BIGINT },
  double_list: { kind: 'array', element: DOUBLE },
};

function readRaw(column: TableColumn, access: ColumnAccess): Value {
  const type = { ...sqlTypes[column.type], loose: column.key !== undefined };
  if (column.type === 'empty') return typed(type, nullOf(VARCHAR));
  const raw = access.raw(column);
  if (column.type !== 'timestamp') return typed(type, raw);
  // Either engine may show the column with a zone, which is then UTC, or without one.
  return typed(type, dialects(sql`CAST(${raw} AS TIMESTAMP(3))`, sql`make_timestamp(epoch_us(${raw}))`));
}

/** Undefined where no condition could skip a file. */
function storedOf(column: TableColumn, schema: TableSchema, access: ColumnAccess): StoredColumn | undefined {
  const isKey = column.key !== undefined;
  const partition = schema.customPartitions?.find(
    ({ source }) => sourceId(source) === sourceId(column.key ?? column.name),
  );
  return isKey && !partition ? undefined : { ...access.stored(column), isKey, partition: partition?.name };
}

function columnField(column: TableColumn, schema: TableSchema, access: ColumnAccess): Field {
  const type = { ...sqlTypes[column.type], loose: column.key !== undefined };
  const read = (): Value => ({
    ...typed(type, access.expose(readRaw(column, access))),
    stored: storedOf(column, schema, access),
    sortsAs: column.type === 'timestamp' ? once(() => access.expose(access.raw(column))) : undefined,
  });
  return { name: column.name, type, isBuiltIn: !column.key, read: once(read) };
}

function originOfKey(types: readonly ValueType[]): Origin {
  const [first] = types;
  if (first === 'int' || first === 'double') return types.includes('double') ? 'double' : 'int';
  return first === 'bytes' ? 'bytes' : 'text';
}

/** A row has a value in at most one of a key's columns. */
function mixedField(
  name: string,
  columns: readonly TableColumn[],
  access: ColumnAccess,
  stored: StoredColumn | undefined,
): Field {
  const isNumber = ({ type }: TableColumn): boolean => type === 'int' || type === 'double';
  const origin = originOfKey(columns.map((column) => column.type));
  const type: SqlType = { kind: columns.every(isNumber) ? 'number' : 'mixed', origin, loose: true };
  const merged = (view: (value: Value) => Sql, among = columns): (() => Sql) =>
    once(() => {
      const values = joined(among.map((column) => view(readRaw(column, access))));
      return access.expose(among.length > 1 ? sql`coalesce(${values})` : values);
    });
  // True is no number, except in a key that began as a boolean, where casts have always read it as one.
  const countable = columns.filter(({ type }, index) => type !== 'bool' || index === 0);
  const views = { whole: merged(wholeView, countable), double: merged(doubleView, countable) };
  return { name, type, read: once(() => ({ ...typed(type, merged(textOf)()), views, stored })) };
}

/** A field for each built-in column and each key, and a hidden one for each sibling column. */
export function streamFields(schema: TableSchema, access: ColumnAccess): Field[] {
  const byKey = new Map<string, TableColumn[]>();
  for (const column of schema.columns) {
    if (column.key) byKey.set(column.key.name, [...(byKey.get(column.key.name) ?? []), column]);
  }
  return schema.columns.flatMap((column) => {
    const own = columnField(column, schema, access);
    const { key } = column;
    if (!key) return [own];
    const columns = byKey.get(key.name) ?? [];
    const siblings = column.name === key.name ? [] : [{ ...own, isHidden: true }];
    if (column !== columns[0]) return siblings;
    const filled = columns.filter(({ type }) => type !== 'empty');
    const whole =
      filled.length > 1
        ? mixedField(key.name, filled, access, storedOf(column, schema, access))
        : columnField(filled[0] ?? column, schema, access);
    return [{ ...whole, name: key.name, key }, ...siblings];
  });
}
