import type { SchemaElement } from 'hyparquet';
import type { ValueType } from '../table/columns.ts';
import { isList, type ParquetColumn } from './parquet-column.ts';

type Leaf = Required<Pick<SchemaElement, 'type'>> & Pick<SchemaElement, 'converted_type' | 'logical_type'>;

const text: Leaf = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };

/** How values are stored, or a list's items. */
export const leafTypes: Readonly<Record<ValueType, Leaf>> = {
  string: text,
  json: text,
  bytes: { type: 'BYTE_ARRAY' },
  int: { type: 'INT64' },
  double: { type: 'DOUBLE' },
  bool: { type: 'BOOLEAN' },
  empty: { type: 'BOOLEAN' },
  timestamp: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MICROS',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MICROS' },
  },
  int_list: { type: 'INT64' },
  double_list: { type: 'DOUBLE' },
};

/** Parquet's own names for the levels of a list, which Trino and Spark expect. */
const LIST = 'list';
const ELEMENT = 'element';

export function parquetSchema(columns: readonly ParquetColumn[]): SchemaElement[] {
  return [{ name: 'schema', num_children: columns.length }, ...columns.flatMap(elementsOf)];
}

export function pathOf({ name, type }: ParquetColumn): string[] {
  return isList(type) ? [name, LIST, ELEMENT] : [name];
}

function elementsOf({ name, type }: ParquetColumn): SchemaElement[] {
  if (!isList(type)) return [{ name, repetition_type: 'OPTIONAL', ...leafTypes[type] }];
  return [
    {
      name,
      repetition_type: 'OPTIONAL',
      num_children: 1,
      converted_type: 'LIST',
      logical_type: { type: 'LIST' },
    },
    { name: LIST, repetition_type: 'REPEATED', num_children: 1 },
    { name: ELEMENT, repetition_type: 'OPTIONAL', ...leafTypes[type] },
  ];
}
