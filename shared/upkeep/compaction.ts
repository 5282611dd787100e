import { FormatError } from '../errors.ts';
import type { TableSchema } from '../table/columns.ts';
import { allMerges, changesSomething, type Merge, plannedMerges } from './compaction-plan.ts';
import { bytesIn, fileTags, rewritesOf, rowsIn } from './file-facts.ts';
import type { CompactCounts } from './job.ts';
import { isOutdated, type MergeJob, shareOut } from './merge-job.ts';
import { areLive, replaceFiles } from './replace-files.ts';
import { TooLargeError } from './rewriter.ts';
import type { Steps, TableVisit } from './table-visit.ts';

/** Runs merges on one table. One that fails stops no other; its error is thrown when they are all over. */
export class Compaction {
  private readonly failures: unknown[] = [];

  /** @param counts Added to after each commit. */
  constructor(
    private readonly visit: TableVisit,
    private readonly counts: CompactCounts,
  ) {}

  /** The merges that are due. */
  async *scheduled(): Steps {
    const { snapshot, context } = this.visit;
    const due = plannedMerges(snapshot, context.clock.now());
    for (const merge of context.shareMerges ? await shareOut(due, this.visit, context.shareMerges) : due) {
      await this.run(merge);
      yield;
    }
    this.throwIfFailed();
  }

  /** The merges that a pass gave away, but for those that have lost a file since. */
  async shared(job: MergeJob): Promise<void> {
    const { snapshot, context } = this.visit;
    for (const paths of job.merges) {
      if (isOutdated(job, context.clock.now())) break;
      const merge = paths.flatMap((path) => snapshot.files.get(path) ?? []);
      if (merge.length === paths.length) await this.run(merge);
    }
    this.throwIfFailed();
  }

  /** Merges until nothing more can be. What writers add meanwhile is left, or it might never end. */
  async *complete(): Steps {
    const { snapshot: start, table } = this.visit;
    for (;;) {
      const { files, schema } = await table.refresh();
      const eligible = [...files.values()].filter(
        (file) => start.files.has(file.path) || rewritesOf(file) > 0,
      );
      const merges = allMerges(eligible, schema);
      if (merges.length === 0) return;
      for (const merge of merges) {
        await this.run(merge);
        yield;
      }
      this.throwIfFailed();
    }
  }

  private async run(merge: Merge, sealed = false): Promise<void> {
    const { table, signal } = this.visit;
    await this.visit.checkLog();
    const snapshot = await table.refresh();
    if (!areLive(merge, snapshot)) return;
    try {
      await this.rewrite(merge, snapshot.schema, sealed);
    } catch (error) {
      signal.throwIfAborted();
      // Compressed size says little about size in memory, and one damaged file must not hold back the rest.
      const middle = Math.ceil(merge.length / 2);
      const halves = merge.length > 1 ? [merge.slice(0, middle), merge.slice(middle)] : [];
      if (error instanceof TooLargeError && halves.length > 0) {
        for (const half of halves) await this.run(half, true);
        return;
      }
      if (error instanceof FormatError) {
        for (const half of halves.filter(changesSomething)) await this.run(half, sealed);
      }
      // After the halves, whose errors say more exactly which file is at fault.
      this.failures.push(error);
    }
  }

  private async rewrite(files: Merge, schema: TableSchema, sealed: boolean): Promise<void> {
    const { stream, context, signal } = this.visit;
    const rewrites = String(Math.max(...files.map(rewritesOf)) + 1);
    const added = await replaceFiles(this.visit, {
      operation: 'OPTIMIZE',
      dataChange: false,
      inputs: files,
      output: await context.rewriter.merge({ stream, schema, files }, signal),
      expectedRows: rowsIn(files, schema),
      tags: { [fileTags.rewrites]: rewrites, ...(sealed && { [fileTags.sealed]: 'true' }) },
    });
    if (!added) return;
    this.counts.files_removed += files.length;
    this.counts.files_added += added.length;
    this.counts.bytes_removed += bytesIn(files);
    this.counts.bytes_added += bytesIn(added);
  }

  private throwIfFailed(): void {
    if (this.failures.length > 0) throw this.failures[0];
  }
}
