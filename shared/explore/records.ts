import { Fields, type StoredRow } from '../export/fields.ts';
import type { AnyValue, KeyValue } from '../export/otlp-json.ts';
import { rowAttributes } from '../export/row-attributes.ts';
import type { StoredValue } from '../export/stored-value.ts';
import { integerValue, type Value } from '../query/values.ts';
import type { KeyScope, TableColumn, ValueType } from '../table/columns.ts';
import type { Attributes, Scope } from './schemas.ts';
import { fieldsOf, type Table } from './table-fields.ts';

/** A whole row of a table of logs, spans or JSON events. */
export interface StoredRecord {
  readonly table: Table;
  readonly row: StoredRow;
  readonly fields: Fields;
  readonly attributes: Readonly<Record<KeyScope, readonly KeyValue[]>>;
}

export interface RecordReader {
  /** A select list, which starts with `p_time_ns`. */
  readonly select: string;
  readonly columnCount: number;
  /** The records in an answer to `select`. */
  read(answer: { readonly rows: readonly (readonly Value[])[] }): StoredRecord[];
}

/** Reads rows back through SQL, with each value in the type that it came with. SQL cannot see a key with no value. */
export function recordReader(table: Table): RecordReader {
  const fields = fieldsOf(table);
  const builtIn = table.schema.columns.filter(
    ({ name, key }) => !key && name !== 'p_timestamp' && name !== 'p_date',
  );
  // A key's own name reads all its columns, so it comes after its siblings and counts only where they are null.
  const keys = [...fields.columnsOfKeys].flatMap(([name, siblings]) =>
    siblings.toSorted((a, b) => Number(a.name === name) - Number(b.name === name)),
  );
  const columns: readonly TableColumn[] = [...builtIn, ...keys];

  function recordOf(values: readonly Value[]): StoredRecord {
    const row: Record<string, StoredValue> = Object.create(null);
    const present: TableColumn[] = [];
    for (let at = 0; at < columns.length; at++) {
      const [column, value] = [columns[at], values[at]];
      if (!column || value === null || value === undefined) continue;
      if (column.key && present.at(-1)?.key?.name === column.key.name) continue;
      row[column.name] = storedValueOf(value, column.type);
      present.push(column);
    }
    return { table, row, fields: new Fields(row), attributes: rowAttributes(present, row) };
  }

  return {
    select: columns.map(({ name, key }) => fields.columnSql(name, key)).join(', '),
    columnCount: columns.length,
    read: ({ rows }) => rows.map(recordOf),
  };
}

/** A key of several types comes as text. */
function storedValueOf(value: Value, type: ValueType): StoredValue {
  if (type === 'int') return BigInt(String(value));
  if (type === 'double') return Number(value);
  if (type === 'bool') return String(value) === 'true';
  return type === 'bytes' ? Buffer.from(String(value), 'base64') : String(value);
}

export function plainAttributes(attributes: readonly KeyValue[] = []): Attributes {
  return Object.fromEntries(attributes.map(({ key, value }) => [key, plainValue(value)]));
}

export function plainValue(value: AnyValue): unknown {
  if (value.intValue !== undefined) return integerValue(value.intValue);
  if (value.arrayValue) return value.arrayValue.values.map(plainValue);
  if (value.kvlistValue) return plainAttributes(value.kvlistValue.values);
  if (value.doubleValue === '-0') return 0;
  return value.stringValue ?? value.boolValue ?? value.doubleValue ?? value.bytesValue ?? null;
}

/** Text as it is, and anything else as JSON. */
export function attributeText(plain: unknown): string {
  return typeof plain === 'string' ? plain : JSON.stringify(plain);
}

export function scopeOf({ fields, attributes }: StoredRecord): Scope {
  return {
    name: fields.text('scope_name') ?? null,
    version: fields.text('scope_version') ?? null,
    attributes: plainAttributes(attributes.scope),
  };
}
