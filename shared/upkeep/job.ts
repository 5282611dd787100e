import * as z from 'zod';
import { storedPredicateSchema } from './stored-predicate.ts';

const common = {
  formatVersion: z.literal(1),
  id: z.uuid(),
  stream: z.string(),
  /** In milliseconds. It is what `now()` means in a predicate, however long the job waits. */
  requestedAt: z.number(),
};

export const upkeepJobSchema = z.discriminatedUnion('kind', [
  z.object({ ...common, kind: z.literal('compact') }),
  z.object({ ...common, kind: z.literal('delete'), predicate: storedPredicateSchema, dryRun: z.boolean() }),
]);

/** Work that someone asked for, as plain JSON. Safe to run twice. Never log one: it may name a person. */
export type UpkeepJob = z.infer<typeof upkeepJobSchema>;
export type DeleteJob = Extract<UpkeepJob, { kind: 'delete' }>;

/** Counts are spelt as the API shows them. */
export const compactCountsSchema = z.object({
  files_removed: z.number().default(0),
  files_added: z.number().default(0),
  bytes_removed: z.number().default(0),
  bytes_added: z.number().default(0),
  rows_expired: z.number().default(0),
  rows_thinned: z.number().default(0),
});

export const deleteCountsSchema = z.object({
  rows_matched: z.number().default(0),
  rows_deleted: z.number().default(0),
  files_matched: z.number().default(0),
});

export type CompactCounts = z.infer<typeof compactCountsSchema>;
export type DeleteCounts = z.infer<typeof deleteCountsSchema>;
export type JobResult = CompactCounts | DeleteCounts;

export const progressSchema = z.object({
  compacted: compactCountsSchema.prefault({}),
  deleted: deleteCountsSchema.prefault({}),
  /** A deletion has finished with this partition and those before it. */
  finishedPartition: z.string().default(''),
  /** For the files of the next partition that it has examined: how many of their rows match. */
  matches: z.record(z.string(), z.number()).default(() => ({})),
});

/** All that a job needs to carry on in another process. It is changed in place as the job runs. */
export type JobProgress = z.infer<typeof progressSchema>;

export function resultOf(kind: UpkeepJob['kind'], progress: JobProgress): JobResult {
  return kind === 'compact' ? progress.compacted : progress.deleted;
}
