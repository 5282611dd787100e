import * as z from 'zod';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { type Stream, streamSchema } from './stream.ts';

const droppedTableSchema = z.object({
  id: z.string(),
  deletedAt: z.number(),
  /** When upkeep last emptied its folder. */
  sweptAt: z.number().optional(),
  /** How many of the latest sweeps in a row found nothing. */
  emptySweeps: z.int().default(0),
});

const historySchema = z.object({
  formatVersion: z.literal(1),
  name: z.string(),
  isDeleted: z.literal(true).optional(),
  lastDeletedAt: z.number().optional(),
  droppedTables: z.array(droppedTableSchema).default([]),
});

export type DroppedTable = z.infer<typeof droppedTableSchema>;

/**
 * All that is stored under a stream's name. One write both ends a stream and hands its table to upkeep, so no
 * crash can come between. The record itself stays, since the store cannot delete on a condition.
 */
export interface StreamRecord {
  readonly name: string;
  /** Absent from a deletion until the name is used again. */
  readonly stream?: Stream;
  /** When a stream of this name was last deleted. */
  readonly lastDeletedAt?: number;
  /** The tables of deleted streams that upkeep has not finished with. */
  readonly droppedTables: readonly DroppedTable[];
}

export function decodeRecord(key: string, bytes: Uint8Array): StreamRecord {
  const { name, isDeleted, lastDeletedAt, droppedTables } = decodeJson(key, bytes, historySchema);
  const stream = isDeleted ? undefined : decodeJson(key, bytes, streamSchema);
  return { name, stream, lastDeletedAt, droppedTables };
}

export function encodeRecord({ name, stream, lastDeletedAt, droppedTables }: StreamRecord): Uint8Array {
  return encodeJson({
    ...(stream ?? { formatVersion: 1, name, isDeleted: true }),
    lastDeletedAt,
    droppedTables: droppedTables.length > 0 ? droppedTables : undefined,
  });
}
