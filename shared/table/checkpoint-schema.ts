import type { SchemaElement } from 'hyparquet';

/** A field and its descendants, depth first, as Parquet lists them. */
type Field = SchemaElement[];

const optional = { repetition_type: 'OPTIONAL' } as const;

const text = (name: string, repetition_type: 'OPTIONAL' | 'REQUIRED' = 'OPTIONAL'): Field => [
  { name, repetition_type, type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
];
const int = (name: string): Field => [{ name, ...optional, type: 'INT32' }];
const long = (name: string): Field => [{ name, ...optional, type: 'INT64' }];
const boolean = (name: string): Field => [{ name, ...optional, type: 'BOOLEAN' }];

const struct = (name: string, ...fields: Field[]): Field => [
  { name, ...optional, num_children: fields.length },
  ...fields.flat(),
];

const textMap = (name: string): Field => [
  { name, ...optional, num_children: 1, converted_type: 'MAP', logical_type: { type: 'MAP' } },
  { name: 'key_value', repetition_type: 'REPEATED', num_children: 2 },
  ...text('key', 'REQUIRED'),
  ...text('value'),
];

const textList = (name: string): Field => [
  { name, ...optional, num_children: 1, converted_type: 'LIST', logical_type: { type: 'LIST' } },
  { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
  ...text('element'),
];

export const checkpointColumns = ['txn', 'add', 'remove', 'metaData', 'protocol'] as const;

/** Names, order and types are the Delta specification's: some readers go by position. */
export const checkpointSchema: SchemaElement[] = [
  { name: 'checkpoint', num_children: checkpointColumns.length },
  ...struct('txn', text('appId'), long('version'), long('lastUpdated')),
  ...struct(
    'add',
    text('path'),
    textMap('partitionValues'),
    long('size'),
    long('modificationTime'),
    boolean('dataChange'),
    text('stats'),
    textMap('tags'),
  ),
  ...struct('remove', text('path'), long('deletionTimestamp'), boolean('dataChange')),
  ...struct(
    'metaData',
    text('id'),
    text('name'),
    text('description'),
    struct('format', text('provider'), textMap('options')),
    text('schemaString'),
    textList('partitionColumns'),
    textMap('configuration'),
    long('createdTime'),
  ),
  ...struct('protocol', int('minReaderVersion'), int('minWriterVersion')),
];
