import pMap from 'p-map';
import { messageOf } from '../errors.ts';
import { passLimits, upkeepLimits } from '../limits.ts';
import type { CatalogEntries } from '../streams/catalog-entries.ts';
import type { StreamRecord } from '../streams/stream-record.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import { cleanUp } from './clean-up.ts';
import { Compaction } from './compaction.ts';
import { addCompanions } from './companion-upkeep.ts';
import { dropTables } from './drop-tables.ts';
import { compactCountsSchema } from './job.ts';
import { applyRetention } from './retention.ts';
import { type Steps, TableVisit, type UpkeepContext } from './table-visit.ts';
import { applyTailSampling } from './tail-sampling.ts';
import { applyTiering } from './tiering.ts';

/** One pass over every stream. Streams take a step each in turn, so that a backlog delays no other. */
export class ScheduledPass {
  /** A damaged log fails each of a table's tasks with the same error. */
  private readonly reported = new Set<string>();

  constructor(
    private readonly context: UpkeepContext,
    private readonly streams: StreamRegistry,
    private readonly entries: CatalogEntries,
    private readonly signal: AbortSignal,
  ) {}

  async run(): Promise<void> {
    const { clock } = this.context;
    const deadline = clock.now() + upkeepLimits.maxPassMs;
    const records = await this.streams.records((error) => this.report(undefined, error));
    // Starting anywhere, so that passes which run out of time do not always leave out the same streams.
    const first = Math.floor(Math.random() * records.length);
    const inTurn = [...records.slice(first), ...records.slice(0, first)];
    const unfinished = new Set(inTurn.flatMap((record) => [this.tend(record), this.drop(record)]));
    const hasTime = (): boolean => !this.signal.aborted && clock.now() < deadline;
    const step = async (steps: Steps): Promise<void> => {
      if (hasTime() && (await steps.next()).done) unfinished.delete(steps);
    };
    while (unfinished.size > 0 && hasTime())
      await pMap([...unfinished], step, { concurrency: passLimits.tablesAtOnce });
    for (const steps of unfinished) await steps.return();
  }

  /** Never throws. */
  private async *drop(record: StreamRecord): Steps {
    try {
      yield* dropTables(this.context, this.streams, record);
    } catch (error) {
      this.report(record, error);
    }
  }

  /** Never throws. Compaction and companions come last, since they alone can have more to do than any pass has time for. */
  private async *tend(record: StreamRecord): Steps {
    const report = (error: unknown): undefined => this.report(record, error);
    const stream = await this.entries
      .dropStale(record)
      .catch((error: unknown) => report(error) ?? record.stream);
    if (!stream) return;
    const visit = await TableVisit.start(this.context, stream, this.signal).catch(report);
    if (!visit || visit.snapshot.version < 0) return;
    await this.entries.register(stream).catch(report);
    await applyRetention(visit).catch(report);
    const compaction = new Compaction(visit, compactCountsSchema.parse({}));
    for (const steps of [
      cleanUp(visit),
      applyTailSampling(visit),
      applyTiering(visit),
      compaction.scheduled(),
      addCompanions(visit, upkeepLimits.maxFreshWaitMs),
    ]) {
      try {
        if (!this.signal.aborted) yield* steps;
      } catch (error) {
        report(error);
      }
    }
  }

  private report(stream: StreamRecord | undefined, error: unknown): undefined {
    const gist = `${stream?.name} ${messageOf(error)}`;
    if (this.signal.aborted || this.reported.has(gist)) return;
    this.reported.add(gist);
    this.context.monitor.error('Upkeep failed', { stream: stream?.name, error });
    this.context.monitor.count('Faults', 1);
  }
}
