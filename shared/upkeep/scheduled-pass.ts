import pMap from 'p-map';
import { messageOf } from '../errors.ts';
import { upkeepLimits } from '../limits.ts';
import type { Stream } from '../streams/stream.ts';
import { StreamRegistry } from '../streams/stream-registry.ts';
import { cleanUp } from './clean-up.ts';
import { Compaction } from './compaction.ts';
import { compactCountsSchema } from './job.ts';
import { applyRetention } from './retention.ts';
import { type Steps, TableVisit, type UpkeepContext } from './table-visit.ts';
import { applyTiering } from './tiering.ts';

/** Hides the latency of idle tables' requests. Rewrites take turns whatever this is. */
const TABLES_AT_ONCE = 4;

/** One pass over every stream. Streams take a step each in turn, so that a backlog delays no other. */
export class ScheduledPass {
  /** A damaged log fails each of a table's tasks with the same error. */
  private readonly reported = new Set<string>();

  /** @param register Called for each stream whose table has a first commit. */
  constructor(
    private readonly context: UpkeepContext,
    private readonly register: (stream: Stream) => Promise<void>,
    private readonly signal: AbortSignal,
  ) {}

  async run(): Promise<void> {
    const { store, clock } = this.context;
    const deadline = clock.now() + upkeepLimits.maxPassMs;
    const streams = await new StreamRegistry(store, clock).list((error) => this.report(undefined, error));
    // Starting anywhere, so that passes which run out of time do not always leave out the same streams.
    const first = Math.floor(Math.random() * streams.length);
    const inTurn = [...streams.slice(first), ...streams.slice(0, first)];
    const unfinished = new Set(inTurn.map((stream) => this.tend(stream)));
    const hasTime = (): boolean => !this.signal.aborted && clock.now() < deadline;
    const step = async (steps: Steps): Promise<void> => {
      if (hasTime() && (await steps.next()).done) unfinished.delete(steps);
    };
    while (unfinished.size > 0 && hasTime())
      await pMap([...unfinished], step, { concurrency: TABLES_AT_ONCE });
    for (const steps of unfinished) await steps.return();
  }

  /** Never throws. Compaction comes last, since it alone can have more to do than any pass has time for. */
  private async *tend(stream: Stream): Steps {
    const report = (error: unknown): undefined => this.report(stream, error);
    const visit = await TableVisit.start(this.context, stream, this.signal).catch(report);
    if (!visit || visit.snapshot.version < 0) return;
    await this.register(stream).catch(report);
    await applyRetention(visit).catch(report);
    const compaction = new Compaction(visit, compactCountsSchema.parse({}));
    for (const steps of [cleanUp(visit), applyTiering(visit), compaction.scheduled()]) {
      try {
        if (!this.signal.aborted) yield* steps;
      } catch (error) {
        report(error);
      }
    }
  }

  private report(stream: Stream | undefined, error: unknown): undefined {
    const gist = `${stream?.name} ${messageOf(error)}`;
    if (this.signal.aborted || this.reported.has(gist)) return;
    this.reported.add(gist);
    this.context.monitor.error('Upkeep failed', { stream: stream?.name, error });
    this.context.monitor.count('Faults', 1);
  }
}
