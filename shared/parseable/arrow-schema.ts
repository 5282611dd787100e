import type { StaticType, StreamSettings } from '../streams/stream.ts';
import type { TableColumn, ValueType } from '../table/columns.ts';

/** Arrow's types and fields, in the JSON that its Rust library writes. */
type ArrowType =
  string | { readonly Timestamp: readonly ['Millisecond', null] } | { readonly List: ArrowField };

interface ArrowField {
  readonly name: string;
  readonly data_type: ArrowType;
  readonly nullable: true;
  readonly dict_id: 0;
  readonly dict_is_ordered: false;
  readonly metadata: Readonly<Record<string, string>>;
}

export interface ArrowSchema {
  readonly fields: readonly ArrowField[];
  readonly metadata: Readonly<Record<string, string>>;
}

const timestamp: ArrowType = { Timestamp: ['Millisecond', null] };
const listOf = (type: ArrowType): ArrowType => ({ List: arrowField('item', type) });

const storedTypes: Readonly<Record<Exclude<ValueType, 'empty'>, ArrowType>> = {
  string: 'Utf8',
  json: 'Utf8',
  int: 'Int64',
  double: 'Float64',
  bool: 'Boolean',
  bytes: 'Binary',
  timestamp,
  int_list: listOf('Int64'),
  double_list: listOf('Float64'),
};

const declaredTypes: Readonly<Record<StaticType, ArrowType>> = {
  string: 'Utf8',
  int: 'Int64',
  double: 'Float64',
  float: 'Float64',
  boolean: 'Boolean',
  datetime: timestamp,
  date: 'Date32',
  string_list: listOf('Utf8'),
  int_list: listOf('Int64'),
  double_list: listOf('Float64'),
  float_list: listOf('Float64'),
  boolean_list: listOf('Boolean'),
};

/** The fields that `SELECT *` shows, in order of name: a key is one field, however many columns it has. */
export function arrowSchema(
  columns: readonly TableColumn[],
  staticSchema: StreamSettings['staticSchema'] = [],
): ArrowSchema {
  const declared = new Map(staticSchema.map(({ name, type }) => [name, declaredTypes[type]]));
  const byName = new Map<string, TableColumn[]>();
  for (const column of columns) {
    const name = column.key?.name ?? column.name;
    byName.set(name, [...(byName.get(name) ?? []), column]);
  }
  const fields = [...byName].map(([name, siblings]) => {
    const key = siblings[0]?.key;
    const sent = key?.path.join('.') ?? name;
    const type = (key?.scope === 'record' && declared.get(sent)) || commonType(siblings);
    return arrowField(name, type, sent === name ? {} : { 'lakelet.key': sent });
  });
  return { fields: fields.sort((a, b) => (a.name < b.name ? -1 : 1)), metadata: {} };
}

function commonType(siblings: readonly TableColumn[]): ArrowType {
  const types = siblings.flatMap(({ type }) => (type === 'empty' ? [] : type));
  const [first = 'string'] = types;
  if (types.length <= 1) return storedTypes[first];
  return types.every((type) => type === 'int' || type === 'double') ? 'Float64' : 'Utf8';
}

function arrowField(name: string, type: ArrowType, metadata: ArrowField['metadata'] = {}): ArrowField {
  return { name, data_type: type, nullable: true, dict_id: 0, dict_is_ordered: false, metadata };
}
