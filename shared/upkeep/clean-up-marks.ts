import * as z from 'zod';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { updateObject } from '../store/update-object.ts';
import type { TableVisit } from './table-visit.ts';

const marksSchema = z.object({
  formatVersion: z.literal(1),
  /** The files that left the table up to this time have been deleted. */
  removedThrough: z.number(),
  /** When the latest finished sweep began. */
  sweptAt: z.number(),
  /** When rows were last deleted by predicate. */
  rowsDeletedAt: z.number(),
});

/** How far a table's clean-up has come. They only save work, so losing them does no harm. */
export type CleanUpMarks = z.infer<typeof marksSchema>;

export async function readMarks({ context, table }: TableVisit): Promise<CleanUpMarks> {
  const key = marksKey(table.folder);
  return decodeMarks(key, (await context.store.get(key))?.bytes);
}

export function updateMarks({ context, table }: TableVisit, changes: Partial<CleanUpMarks>): Promise<void> {
  const key = marksKey(table.folder);
  return updateObject(context.store, key, (bytes) => encodeJson({ ...decodeMarks(key, bytes), ...changes }));
}

function marksKey(folder: string): string {
  return `${folder}_upkeep/marks.json`;
}

function decodeMarks(key: string, bytes: Uint8Array | undefined): CleanUpMarks {
  const none = { formatVersion: 1, removedThrough: 0, sweptAt: 0, rowsDeletedAt: 0 } as const;
  try {
    return bytes ? decodeJson(key, bytes, marksSchema) : none;
  } catch {
    return none;
  }
}
