import { z } from 'zod';
import { keyScopes, type TableColumn, type ValueType, valueTypes } from './columns.ts';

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
      }),
    }),
  ),
});

/** Delta's `schemaString`. What Delta has no words for goes into each field's metadata, as text. */
export function formatColumns(columns: readonly TableColumn[]): string {
  const fields = columns.map(({ name, type, key }) => ({
    name,
    type: deltaTypes[type],
    nullable: true,
    metadata: {
      'lakelet.type': type,
      'lakelet.scope': key?.scope,
      'lakelet.path': key && JSON.stringify(key.path),
      'lakelet.name': key?.name,
    },
  }));
  return JSON.stringify({ type: 'struct', fields });
}

export function parseColumns(schemaString: string): TableColumn[] {
  return structSchema.parse(JSON.parse(schemaString)).fields.map(({ name, metadata }) => {
    const { 'lakelet.type': type, 'lakelet.scope': scope, 'lakelet.path': path } = metadata;
    if (!scope || !path) return { name, type };
    const key = {
      scope,
      path: z.array(z.string()).parse(JSON.parse(path)),
      name: metadata['lakelet.name'] ?? name,
    };
    return { name, type, key };
  });
}
