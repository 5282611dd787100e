import { FormatError } from '../errors.ts';
import { upkeepLimits } from '../limits.ts';
import { policiesOf, type TailSamplingPolicy } from '../policies/policy.ts';
import { rateColumnOf, sampleRateKey, tailRateKey } from '../policies/rate-keys.ts';
import { ColumnNames } from '../table/column-names.ts';
import type { TableSchema } from '../table/columns.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';
import { DAY_MS } from '../time-units.ts';
import { byDay, byPartition, dayEndOf, fileTags, newestRowOf, rewritesOf, rowsIn } from './file-facts.ts';
import type { CompactCounts } from './job.ts';
import { packFiles } from './pack-files.ts';
import { areLive, replaceFiles } from './replace-files.ts';
import type { TraceFindings, Verdicts } from './rewriter.ts';
import type { Steps, TableVisit } from './table-visit.ts';

const MINUTE_MS = 60_000;
const MS_NS = 1_000_000n;

/**
 * Thins the traces that have been quiet for the policy's wait and have no failed or slow span.
 *
 * A verdict depends only on a hash of the trace id and on spans that are never dropped, so a trace's spans meet
 * the same one in any file, at any time and in any process. Each row records its own, and so gets only one.
 *
 * The scheduled pass gives no `counts`. It also waits for files to have lain that long, since a backfill's
 * spans are old on arrival, and it leaves half its time to compaction.
 */
export async function* applyTailSampling(visit: TableVisit, counts?: CompactCounts): Steps {
  const { stream, snapshot, context } = visit;
  const policy = stream.signal === 'traces' ? policiesOf(stream).tail_sampling : undefined;
  if (!policy) return;
  const deadline = context.clock.now() + upkeepLimits.maxPassMs / 2;
  const thinning = new Thinning(visit, policy, counts);
  for (const day of [...byDay(snapshot.files.values()).keys()].reverse()) {
    for await (const _ of thinning.thinDay(day)) {
      if (!counts && context.clock.now() > deadline) {
        context.monitor.warn('Tail sampling ran out of time in this pass', { stream: stream.name, day });
        return;
      }
      yield;
    }
  }
}

class Thinning {
  private readonly waitMs: number;
  private readonly quietSince: number;
  private snapshot: Snapshot;

  constructor(
    private readonly visit: TableVisit,
    private readonly policy: TailSamplingPolicy,
    private readonly counts: CompactCounts | undefined,
  ) {
    this.waitMs = policy.wait_minutes * MINUTE_MS;
    this.quietSince = Math.floor(visit.context.clock.now() - this.waitMs);
    this.snapshot = visit.snapshot;
  }

  /** When a compaction or a deletion takes a file first, its rows are in a new one, and the day is gone over again. */
  async *thinDay(day: string): Steps {
    for (let isFinished = false; !isFinished && this.dueFiles(day).length > 0; ) {
      // A gap in the log could hide a trace's error.
      await this.visit.checkLog();
      const columns = await this.addColumns();
      const { schema } = this.snapshot;
      const due = this.dueFiles(day);
      const verdicts = { ...columns, rate: this.policy.rate, findings: yield* this.findTraces(due) };
      isFinished = true;
      for (const files of [...byPartition(due, schema).values()].flatMap((it) => packFiles(it, schema))) {
        if (!(await this.thin(files, verdicts))) isFinished = false;
        yield;
      }
      this.snapshot = await this.visit.table.refresh();
    }
  }

  private dueFiles(day: string): DataFile[] {
    const { files, schema } = this.snapshot;
    const unjudged = [...files.values()].filter(
      (file) => file.partitionValues.p_date === day && hasUnjudgedRows(file, schema),
    );
    if (this.counts) return unjudged.filter((file) => oldestRowOf(file, schema) <= this.quietSince);
    const restingSince = (file: DataFile): number => Math.max(file.modifiedAt, newestRowOf(file, schema));
    const due = unjudged.filter((file) => restingSince(file) <= this.quietSince);
    // Each round reads the whole window, so files gather for a second wait.
    return due.some((file) => restingSince(file) <= this.quietSince - this.waitMs) ? due : [];
  }

  /** Also brings the snapshot up to date. */
  private async addColumns(): Promise<Pick<Verdicts, 'rateColumn' | 'tailRateColumn'>> {
    const { table } = this.visit;
    await table.commit(({ schema: current }) => {
      const names = new ColumnNames(current);
      for (const key of [sampleRateKey, tailRateKey]) names.add({ key, type: 'double' });
      const { schema } = names;
      return schema === current ? undefined : { operation: 'ADD COLUMNS', dataChange: false, schema };
    });
    this.snapshot = await table.refresh();
    const [rate, tailRate] = [sampleRateKey, tailRateKey].map((key) =>
      rateColumnOf(this.snapshot.schema, key),
    );
    if (!rate || !tailRate) throw new FormatError(`${table.folder} has no room for tail sampling's columns.`);
    return { rateColumn: rate.name, tailRateColumn: tailRate.name };
  }

  /** Reads every file, of any day or partition, with a span that was running within the window around `due`. */
  private async *findTraces(due: readonly DataFile[]): AsyncGenerator<void, TraceFindings[]> {
    const { stream, context, signal } = this.visit;
    const { files, schema } = this.snapshot;
    const { slow_ms: slowMs, window_minutes: windowMinutes } = this.policy;
    const windowMs = Math.max(windowMinutes * MINUTE_MS, this.waitMs);
    const from = due.reduce((min, file) => Math.min(min, oldestRowOf(file, schema)), Infinity) - windowMs;
    const to = due.reduce((max, file) => Math.max(max, lastEndOf(file, schema)), 0) + windowMs;
    const near = [...files.values()].filter(
      (file) => oldestRowOf(file, schema) <= to && lastEndOf(file, schema) >= from,
    );
    const criteria = {
      slowNs: slowMs === undefined ? undefined : BigInt(Math.round(slowMs * 1e6)),
      quietSinceNs: BigInt(this.quietSince) * MS_NS,
    };
    const findings: TraceFindings[] = [];
    for (const group of packFiles(near, schema)) {
      findings.push(await context.rewriter.findTraces({ stream, schema, files: group }, criteria, signal));
      yield;
    }
    return findings;
  }

  /** False when the files were replaced under us. */
  private async thin(files: DataFile[], verdicts: Verdicts): Promise<boolean> {
    const { stream, table, context, signal } = this.visit;
    const latest = await table.refresh();
    if (!areLive(files, latest)) return false;
    const { schema } = latest;
    const thinned = await context.rewriter.thin({ stream, schema, files }, verdicts, signal);
    if (!thinned) return true;
    // Nothing was sorted, so a file with any of the writer's rows is still due for compaction.
    const rewrites = files.some((file) => rewritesOf(file) === 0) ? 0 : Math.max(...files.map(rewritesOf));
    const added = await replaceFiles(this.visit, {
      operation: 'SAMPLE',
      dataChange: true,
      inputs: files,
      output: thinned.output,
      expectedRows: rowsIn(files, schema) - thinned.droppedRows,
      tags: rewrites > 0 ? { [fileTags.rewrites]: String(rewrites) } : undefined,
    });
    if (added && this.counts) this.counts.rows_thinned += thinned.droppedRows;
    return added !== undefined;
  }
}

/** Every rewrite counts them afresh. The writer's files have no count, and are taken to have some. */
function hasUnjudgedRows(file: DataFile, schema: TableSchema): boolean {
  const column = rateColumnOf(schema, tailRateKey);
  return !column || parseStatistics(file, schema).columns.get(column.name)?.nullCount !== 0;
}

function oldestRowOf(file: DataFile, schema: TableSchema): number {
  const min = parseStatistics(file, schema).columns.get('p_timestamp')?.min;
  return typeof min === 'number' ? min : dayEndOf(file) - DAY_MS;
}

/** No span of the file ends later than this. */
function lastEndOf(file: DataFile, schema: TableSchema): number {
  const longest = parseStatistics(file, schema).columns.get('duration_ns')?.max;
  return newestRowOf(file, schema) + 1 + Number(longest ?? 0) / 1e6;
}
