import * as z from 'zod';
import { passLimits } from '../limits.ts';
import type { Merge } from './compaction-plan.ts';
import { rowsIn } from './file-facts.ts';
import type { TableVisit } from './table-visit.ts';

export const mergeJobSchema = z.object({
  formatVersion: z.literal(1),
  kind: z.literal('merge'),
  stream: z.string(),
  plannedAt: z.number(),
  /** The paths of each merge's files. */
  merges: z.array(z.array(z.string()).min(1)),
});

/** Merges that a pass has no time for. It keeps no record, since the next pass plans whatever is left. */
export type MergeJob = z.infer<typeof mergeJobSchema>;

/** Hands a job to another process, which may or may not get to it. */
export type ShareMerges = (job: MergeJob) => Promise<void>;

/** Gives away the merges past those that the pass can expect to finish, and returns the rest. */
export async function shareOut(
  merges: readonly Merge[],
  { stream, snapshot, context }: TableVisit,
  share: ShareMerges,
): Promise<Merge[]> {
  const { maxJobsPerPass, maxPassRows, mergesPerJob } = passLimits;
  let kept = 0;
  for (let rows = 0; kept < merges.length && rows < maxPassRows; kept++)
    rows += rowsIn(merges[kept] ?? [], snapshot.schema);
  const end = Math.min(merges.length, kept + maxJobsPerPass * mergesPerJob);
  const plannedAt = context.clock.now();
  for (let first = kept; first < end; first += mergesPerJob) {
    const paths = merges.slice(first, first + mergesPerJob).map((merge) => merge.map(({ path }) => path));
    await share({ formatVersion: 1, kind: 'merge', stream: stream.name, plannedAt, merges: paths });
  }
  return merges.slice(0, kept);
}

/** The next pass has planned its merges again. */
export function isOutdated({ plannedAt }: MergeJob, now: number): boolean {
  return now - plannedAt >= passLimits.maxJobAgeMs;
}
