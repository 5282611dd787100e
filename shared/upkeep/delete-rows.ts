import { pruneFiles } from '../query/prune-files.ts';
import { compilePredicate } from '../sql/compile-predicate.ts';
import type { TableSchema } from '../table/columns.ts';
import type { DataFile } from '../table/snapshot.ts';
import { updateMarks } from './clean-up-marks.ts';
import { byDay, byPartition, fileTags, rewritesOf, rowsIn } from './file-facts.ts';
import type { DeleteJob, JobProgress } from './job.ts';
import { packFiles } from './pack-files.ts';
import { areLive, replaceFiles } from './replace-files.ts';
import type { RowPredicate } from './rewriter.ts';
import { restorePredicate } from './stored-predicate.ts';
import type { Steps, TableVisit } from './table-visit.ts';

/** A table at one version, as a predicate sees it. */
interface Candidates {
  readonly schema: TableSchema;
  readonly predicate: RowPredicate;
  /** The files that may hold a match, by day: custom partitions may change while the job runs. */
  readonly days: ReadonlyMap<string, readonly DataFile[]>;
}

/**
 * Deletes every matching row that was committed before it started.
 *
 * A day is finished once each of its files in one snapshot has had no match or has been replaced by us.
 * When a compaction takes a file first, its rows are in a new file, and the day is gone over again.
 * When we take it first, the compaction finds an input gone and gives up.
 */
export class RowDeletion {
  constructor(
    private readonly visit: TableVisit,
    private readonly job: DeleteJob,
    private readonly progress: JobProgress,
  ) {}

  async *steps(): Steps {
    const { visit, job, progress } = this;
    // A gap in the log would hide rows, and the job would report them gone.
    await visit.checkLog();
    const { days } = await this.findCandidates();
    for (const day of days.keys()) {
      if (day <= progress.finishedPartition) continue;
      let isFinished = false;
      while (!isFinished) isFinished = yield* this.goOver(day);
      progress.finishedPartition = day;
      progress.matches = {};
    }
    if (job.dryRun || visit.snapshot.version < 0) return;
    // Old commits hold the bounds of the files that they added, and are only cleaned up behind a checkpoint.
    await visit.table.checkpoint();
    await updateMarks(visit, { rowsDeletedAt: visit.context.clock.now() });
  }

  /** Compiled afresh each time, since a key may have gained a column of another type. */
  private async findCandidates(): Promise<Candidates> {
    const { predicate: stored, requestedAt: now, stream } = this.job;
    const snapshot = await this.visit.table.refresh();
    const { schema } = snapshot;
    const predicate = await compilePredicate({ ...restorePredicate(stored), now }, stream, schema);
    return { schema, predicate, days: byDay(pruneFiles(snapshot, predicate.filters)) };
  }

  /** False when matching rows moved to another file under us. */
  private async *goOver(day: string): AsyncGenerator<void, boolean> {
    const { visit, job, progress } = this;
    const candidates = await this.findCandidates();
    const { schema, predicate } = candidates;
    const files = candidates.days.get(day) ?? [];
    const unexamined = files.filter(({ path }) => progress.matches[path] === undefined);
    let isFinished = true;
    const partitions = [...byPartition(unexamined, schema).values()];
    for (const group of partitions.flatMap((partition) => packFiles(partition, schema))) {
      const input = { stream: visit.stream, schema, files: group };
      const counts = await visit.context.rewriter.countMatches(input, predicate, visit.signal);
      for (const [index, { path }] of group.entries()) {
        const count = counts[index] ?? 0;
        if (job.dryRun || count === 0) progress.matches[path] = count;
      }
      const matched = group.filter((_, index) => counts[index] !== 0);
      if (!job.dryRun && matched.length > 0 && !(await this.replace(matched, sum(counts), candidates)))
        isFinished = false;
      yield;
    }
    if (job.dryRun) {
      // Counted over one snapshot, so that rows which moved while the job was paused count once.
      const counts = files.map(({ path }) => progress.matches[path] ?? 0);
      progress.deleted.rows_matched += sum(counts);
      progress.deleted.files_matched += counts.filter((count) => count > 0).length;
    }
    return isFinished;
  }

  private async replace(
    files: DataFile[],
    matches: number,
    { schema, predicate }: Candidates,
  ): Promise<boolean> {
    const { stream, table, context, signal } = this.visit;
    if (!areLive(files, await table.refresh())) return false;
    const expectedRows = rowsIn(files, schema) - matches;
    const rewrites = Math.max(...files.map(rewritesOf));
    const added = await replaceFiles(this.visit, {
      operation: 'DELETE',
      dataChange: true,
      inputs: files,
      output:
        expectedRows === 0
          ? undefined
          : await context.rewriter.without({ stream, schema, files }, predicate, signal),
      expectedRows,
      tags: rewrites > 0 ? { [fileTags.rewrites]: String(rewrites) } : undefined,
    });
    if (!added) return false;
    const { deleted, matches: examined } = this.progress;
    for (const { path } of added) examined[path] = 0;
    deleted.rows_matched += matches;
    deleted.rows_deleted += matches;
    deleted.files_matched += files.length;
    return true;
  }
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
