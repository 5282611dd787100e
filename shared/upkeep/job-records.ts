import * as z from 'zod';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { prefixes } from '../store/layout.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { updateObject } from '../store/update-object.ts';
import { progressSchema, type UpkeepJob } from './job.ts';

const recordSchema = z.object({
  formatVersion: z.literal(1),
  id: z.string(),
  kind: z.enum(['compact', 'delete']),
  stream: z.string(),
  status: z.enum(['queued', 'running', 'succeeded', 'failed']),
  progress: progressSchema,
  /** Why it failed, or while it is running, why its last attempt did. */
  error: z.object({ code: z.string(), message: z.string() }).optional(),
});

/** What is known of a job that goes through a queue. It never holds the predicate. */
export type JobRecord = z.infer<typeof recordSchema>;

export function newRecord({ id, kind, stream }: UpkeepJob): JobRecord {
  return { formatVersion: 1, id, kind, stream, status: 'queued', progress: progressSchema.parse({}) };
}

export function isOver({ status }: JobRecord): boolean {
  return status === 'succeeded' || status === 'failed';
}

export class JobRecords {
  constructor(private readonly store: ObjectStore) {}

  /** Undefined for anything but the id of a job. */
  async read(id: string): Promise<JobRecord | undefined> {
    const object = z.uuid().safeParse(id).success ? await this.store.get(recordKey(id)) : undefined;
    return object && decodeJson(recordKey(id), object.bytes, recordSchema);
  }

  /** Does nothing when the job's runner was quicker. */
  async create(job: UpkeepJob): Promise<void> {
    await this.store.putIfAbsent(recordKey(job.id), encodeJson(newRecord(job)));
  }

  /** A job that is over stays so, even when a second delivery of it is still running. */
  save(record: JobRecord): Promise<void> {
    const key = recordKey(record.id);
    return updateObject(this.store, key, (bytes) =>
      bytes && isOver(decodeJson(key, bytes, recordSchema)) ? undefined : encodeJson(record),
    );
  }
}

function recordKey(id: string): string {
  return `${prefixes.queries}jobs/${id}.json`;
}
