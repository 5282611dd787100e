import { randomUUID } from 'node:crypto';
import { tableLimits } from '../limits.ts';
import { decodeJson } from '../store/json-object.ts';
import {
  type Action,
  actionSchema,
  addAction,
  type MetaData,
  protocol,
  removeAction,
  tableFormat,
} from './actions.ts';
import type { CommittedBatch } from './batch-ledger.ts';
import type { TableSchema } from './columns.ts';
import { withDeletion } from './deleted-totals.ts';
import { formatSchema } from './delta-schema.ts';
import type { DataFile } from './snapshot.ts';

/** What one commit does. */
export interface Change {
  /** For people who read the table's history, such as `WRITE` or `OPTIMIZE`. */
  readonly operation: string;
  /** False when the table's rows stay the same, as in a compaction. */
  readonly dataChange: boolean;
  /** The whole new schema. The first commit needs one. */
  readonly schema?: TableSchema;
  /** Adding a path that is live replaces its entry, but for its partition, which only a new schema changes. */
  readonly add?: readonly DataFile[];
  readonly remove?: readonly DataFile[];
  readonly batches?: readonly CommittedBatch[];
  /** How many writers' files it adds, when more than one. */
  readonly writers?: number;
}

/** `current` is undefined before the table's first commit. */
export function actionsOf(change: Change, current: MetaData | undefined, now: number): Action[] {
  const { operation, dataChange, schema, add = [], remove = [], batches, writers } = change;
  const lakeletBatches = batches?.map(({ id, acceptedAt }): [string, number] => [id, acceptedAt]);
  let metaData = schema && metaDataOf(schema, current, now);
  if (current && dataChange && remove.length > 0) metaData = withDeletion(metaData ?? current, remove, add);
  return [
    {
      commitInfo: { timestamp: now, operation, txnId: randomUUID(), lakeletBatches, lakeletWriters: writers },
    },
    ...(current ? [] : [{ protocol }]),
    ...(metaData ? [{ metaData }] : []),
    ...remove.map((file) => removeAction(file.path, now, dataChange)),
    ...add.map((file) => addAction(file, dataChange)),
  ];
}

function metaDataOf(schema: TableSchema, current: MetaData | undefined, now: number): MetaData {
  return {
    id: current?.id ?? randomUUID(),
    format: { provider: 'parquet', options: {} },
    schemaString: formatSchema(schema),
    partitionColumns: [...schema.partitionColumns],
    configuration: current?.configuration ?? {
      ...tableFormat,
      'delta.checkpointInterval': String(tableLimits.commitsPerCheckpoint),
    },
    createdTime: current?.createdTime ?? now,
  };
}

export function encodeCommit(actions: readonly Action[]): Uint8Array {
  return Buffer.from(actions.map((action) => `${JSON.stringify(action)}\n`).join(''));
}

export function decodeCommit(key: string, bytes: Uint8Array): Action[] {
  const actions: Action[] = [];
  let start = 0;
  // An empty file is damage too, so there is always a first line.
  do {
    const newline = bytes.indexOf(0x0a, start);
    const end = newline < 0 ? bytes.length : newline;
    actions.push(decodeJson(key, bytes.subarray(start, end), actionSchema));
    start = end + 1;
  } while (start < bytes.length);
  return actions;
}
