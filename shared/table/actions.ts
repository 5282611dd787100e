import * as z from 'zod';
import type { DataFile } from './snapshot.ts';

/** Delta's actions, in its own spelling, as far as Lakelet uses them. Commits and checkpoints both hold them. */

export const protocol = { minReaderVersion: 1, minWriterVersion: 2 } as const;

/** Lakelet's own conventions on top of Delta: field metadata, batch ids and the ledger. */
export const tableFormat = { 'lakelet.formatVersion': '1' } as const;

const integer = z.union([z.number(), z.bigint().transform(Number)]);
const textMap = z.record(z.string(), z.string());

const metaDataSchema = z.object({
  id: z.string(),
  format: z.object({ provider: z.string(), options: textMap }),
  schemaString: z.string(),
  partitionColumns: z.array(z.string()),
  configuration: z.object({ 'lakelet.formatVersion': z.literal('1') }).catchall(z.string()),
  createdTime: integer,
});

const addSchema = z.object({
  path: z.string(),
  partitionValues: z.record(z.string(), z.string().nullable()),
  size: integer,
  modificationTime: integer,
  dataChange: z.boolean(),
  stats: z.string(),
  tags: textMap.nullish(),
});

const removeSchema = z.object({ path: z.string(), deletionTimestamp: integer, dataChange: z.boolean() });

const commitInfoSchema = z.object({
  timestamp: z.number().optional(),
  operation: z.string().optional(),
  /** Random, so that no two commits have the same bytes and a writer can recognise its own. */
  txnId: z.string().optional(),
  /** The id and acceptance time of each batch whose rows the commit adds. */
  lakeletBatches: z.array(z.tuple([z.string(), z.number()])).optional(),
  /** How many writers' files the commit adds, when more than one. */
  lakeletWriters: z.number().optional(),
});

export const actionSchema = z.object({
  commitInfo: commitInfoSchema.nullish(),
  protocol: z.object({ minReaderVersion: z.literal(1), minWriterVersion: z.int().max(2) }).nullish(),
  metaData: metaDataSchema.nullish(),
  add: addSchema.nullish(),
  remove: removeSchema.nullish(),
});

export type Action = z.infer<typeof actionSchema>;
export type MetaData = z.infer<typeof metaDataSchema>;
export type Add = z.infer<typeof addSchema>;

export function addAction(file: DataFile, dataChange: boolean): Action {
  const { partitionValues, size, modifiedAt: modificationTime, stats, tags } = file;
  return {
    add: { path: encodePath(file.path), partitionValues, size, modificationTime, dataChange, stats, tags },
  };
}

export function removeAction(path: string, deletionTimestamp: number, dataChange: boolean): Action {
  return { remove: { path: encodePath(path), deletionTimestamp, dataChange } };
}

export function dataFileOf({ path, partitionValues, size, modificationTime, stats, tags }: Add): DataFile {
  const file = { path: decodeURIComponent(path), partitionValues, size, modifiedAt: modificationTime, stats };
  return tags ? { ...file, tags } : file;
}

function encodePath(path: string): string {
  return path.replace(/[^/=]+/g, encodeURIComponent);
}
