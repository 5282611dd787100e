import * as z from 'zod';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { sourceId, type TableSchema } from './columns.ts';

const stagedAppendSchema = z.object({
  formatVersion: z.literal(1),
  /** What `partitioningOf` gave when the files were laid out. */
  partitioning: z.string(),
  files: z.array(
    z.object({
      path: z.string(),
      partitionValues: z.record(z.string(), z.string().nullable()),
      size: z.number(),
      modifiedAt: z.number(),
      stats: z.string(),
      tags: z.record(z.string(), z.string()).optional(),
    }),
  ),
  batches: z.array(z.object({ id: z.string(), acceptedAt: z.number(), retryWindowMs: z.number() })),
});

/** Stored files and the batches in them, which any writer may commit. */
export type StagedAppend = z.infer<typeof stagedAppendSchema>;

export interface StagedEntry {
  readonly key: string;
  /** By its writer's clock. */
  readonly time: number;
  /** Of its first file. So the log tells whether it was committed, and nobody has to remove it. */
  readonly path: string;
}

const TIME_DIGITS = 15;
const ENDING = '.json';

/** The files of one table's `_staged/`, oldest first. */
export class StagedAppends {
  constructor(
    private readonly store: ObjectStore,
    private readonly folder: string,
  ) {}

  /** A refusal can only mean that a retry met its own first attempt. */
  async put(append: Omit<StagedAppend, 'formatVersion'>, path: string, time: number): Promise<StagedEntry> {
    const key = `${stagedAt(this.folder, time)}/${path}${ENDING}`;
    await this.store.putIfAbsent(key, encodeJson({ formatVersion: 1, ...append }));
    return { key, path, time };
  }

  async since(time: number): Promise<StagedEntry[]> {
    const start = stagedAt(this.folder, time);
    const entries: StagedEntry[] = [];
    for await (const { key } of this.store.list(stagedPrefix(this.folder), start)) {
      if (!key.endsWith(ENDING)) continue;
      const path = key.slice(start.length + 1, -ENDING.length);
      entries.push({ key, path, time: Number(key.slice(start.length - TIME_DIGITS, start.length)) });
    }
    return entries;
  }

  async read(key: string): Promise<StagedAppend | undefined> {
    const object = await this.store.get(key);
    return object && decodeJson(key, object.bytes, stagedAppendSchema);
  }
}

/** The same text for two schemas under which a file has the same partition values. */
export function partitioningOf({ customPartitions = [] }: TableSchema): string {
  return JSON.stringify(customPartitions.map(({ name, source }) => [name, sourceId(source)]));
}

export function stagedPrefix(folder: string): string {
  return `${folder}_staged/`;
}

/** Keys sort by time: those before this were staged before `time`. */
export function stagedAt(folder: string, time: number): string {
  return `${stagedPrefix(folder)}${String(Math.max(0, Math.floor(time))).padStart(TIME_DIGITS, '0')}`;
}
