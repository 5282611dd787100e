import { type Clock, systemClock } from '../clock.ts';
import { CatalogEntries } from '../streams/catalog-entries.ts';
import { StreamRegistry } from '../streams/stream-registry.ts';
import type { TableCatalog } from '../table/table-catalog.ts';
import { Compaction } from './compaction.ts';
import { compactCountsSchema, type JobResult, type UpkeepJob } from './job.ts';
import { isOutdated, type MergeJob } from './merge-job.ts';
import { runJob, runQueuedJob } from './run-job.ts';
import { ScheduledPass } from './scheduled-pass.ts';
import { TableVisit, type UpkeepContext } from './table-visit.ts';

export interface UpkeepOptions extends Omit<UpkeepContext, 'clock'> {
  /** Tables are registered once in a process's life, so that a new catalog over an old store fills up. */
  readonly catalog?: TableCatalog;
  readonly clock?: Clock;
}

/** Any number of these calls may run at once, in any number of processes. */
export interface Upkeep {
  /** Does what is due in every stream. One stream's failure goes to the monitor and stops no other. */
  runAll(signal: AbortSignal): Promise<void>;
  /** Runs a job to its end, or throws. */
  run(job: UpkeepJob, signal: AbortSignal): Promise<JobResult>;
  /**
   * Runs a job from where it last stopped, keeping its record up to date. True when it has succeeded or failed
   * for good; false when `signal` aborted, and the job must be queued again. Throws on a fault that may pass.
   */
  runQueued(job: UpkeepJob, signal: AbortSignal): Promise<boolean>;
  /** Runs what a pass gave to `shareMerges`, or throws. */
  runMerges(job: MergeJob, signal: AbortSignal): Promise<void>;
}

export function createUpkeep({ catalog, clock = systemClock, ...rest }: UpkeepOptions): Upkeep {
  const context = { ...rest, clock };
  const streams = new StreamRegistry(context.store, clock);
  const entries = new CatalogEntries(streams, catalog);

  return {
    runAll: (signal) => new ScheduledPass(context, streams, entries, signal).run(),
    run: (job, signal) => runJob(context, job, signal),
    runQueued: (job, signal) => runQueuedJob(context, job, signal),
    async runMerges(job, signal) {
      const stream = isOutdated(job, clock.now()) ? undefined : await streams.current(job.stream);
      if (!stream) return;
      const visit = await TableVisit.start(context, stream, signal);
      await new Compaction(visit, compactCountsSchema.parse({})).shared(job);
    },
  };
}
