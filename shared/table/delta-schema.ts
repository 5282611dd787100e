import * as z from 'zod';
import {
  type CustomPartition,
  keyScopes,
  type TableColumn,
  type TableSchema,
  type ValueType,
  valueTypes,
} from './columns.ts';

const listOf = (elementType: string): object => ({ type: 'array', elementType, containsNull: true });

const deltaTypes: Readonly<Record<ValueType, string | object>> = {
  string: 'string',
  int: 'long',
  double: 'double',
  bool: 'boolean',
  bytes: 'binary',
  json: 'string',
  empty: 'boolean',
  timestamp: 'timestamp',
  int_list: listOf('long'),
  double_list: listOf('double'),
};

const structSchema = z.object({
  fields: z.array(
    z.object({
      name: z.string(),
      metadata: z.object({
        'lakelet.type': z.enum(valueTypes),
        'lakelet.scope': z.enum(keyScopes).optional(),
        'lakelet.path': z.string().optional(),
        'lakelet.name': z.string().optional(),
        'lakelet.partition': z.string().optional(),
      }),
    }),
  ),
});

type Field = z.infer<typeof structSchema>['fields'][number];

/** Delta's `schemaString`. What Delta has no words for goes into each field's metadata, as text. */
export function formatSchema({ columns, customPartitions = [] }: TableSchema): string {
  const fields = [...columns.map((column) => fieldOf(column)), ...customPartitions.map(partitionField)];
  return JSON.stringify({ type: 'struct', fields });
}

function fieldOf({ name, type, key }: TableColumn, metadata: Partial<Field['metadata']> = {}): object {
  return {
    name,
    type: deltaTypes[type],
    nullable: true,
    metadata: {
      'lakelet.type': type,
      'lakelet.scope': key?.scope,
      'lakelet.path': key && JSON.stringify(key.path),
      'lakelet.name': key?.name,
      ...metadata,
    },
  };
}

function partitionField({ name, field, source }: CustomPartition): object {
  return typeof source === 'string'
    ? fieldOf({ name, type: 'string' }, { 'lakelet.name': source, 'lakelet.partition': field })
    : fieldOf({ name, type: 'string', key: source }, { 'lakelet.partition': field });
}

export function parseSchema(schemaString: string, partitionColumns: readonly string[]): TableSchema {
  const columns: TableColumn[] = [];
  const customPartitions: CustomPartition[] = [];
  for (const stored of structSchema.parse(JSON.parse(schemaString)).fields) {
    const column = columnOf(stored);
    const { 'lakelet.partition': field, 'lakelet.name': builtIn = '' } = stored.metadata;
    if (field === undefined) columns.push(column);
    else customPartitions.push({ name: column.name, field, source: column.key ?? builtIn });
  }
  return { columns, partitionColumns, ...(customPartitions.length > 0 && { customPartitions }) };
}

function columnOf({ name, metadata }: Field): TableColumn {
  const { 'lakelet.type': type, 'lakelet.scope': scope, 'lakelet.path': path } = metadata;
  if (!scope || !path) return { name, type };
  const key = {
    scope,
    path: z.array(z.string()).parse(JSON.parse(path)),
    name: metadata['lakelet.name'] ?? name,
  };
  return { name, type, key };
}
