import { RequestError } from '../errors.ts';
import { NoRoomError } from '../hot-tier/disk-cache.ts';
import { type EngineResult, type Execution, queryCancelled } from './query-engine.ts';
import type { EngineReason } from './route-query.ts';
import { within } from './within.ts';

/** A query on DuckDB that starts again on another engine when DuckDB runs out of room, or of `patienceMs`. */
export class FallbackExecution implements Execution {
  /** The execution that has the answer, or will have it. */
  readonly settled: Promise<Execution>;
  private isCancelled = false;

  constructor(
    private readonly first: Execution,
    patienceMs: number,
    startSecond: (reason: EngineReason) => Promise<Execution>,
  ) {
    this.settled = first
      .wait(patienceMs)
      .then((result) => (result ? undefined : 'duckdb_out_of_time'), shortageOf)
      .then(async (reason) => {
        if (!reason) return first;
        await first.cancel();
        if (this.isCancelled) throw queryCancelled();
        return startSecond(reason);
      });
    // A failure is for whoever waits, and there may be nobody.
    this.settled.catch(() => {});
  }

  async wait(ms: number, signal?: AbortSignal): Promise<EngineResult | undefined> {
    const startedAt = performance.now();
    const execution = await within(this.settled, ms, signal);
    return execution?.wait(Math.max(0, ms - (performance.now() - startedAt)), signal);
  }

  async cancel(): Promise<void> {
    this.isCancelled = true;
    await this.first.cancel();
    await (await this.settled.catch(() => undefined))?.cancel();
  }
}

/** Any other failure would be the same on another engine, or is a fault that a bill should not hide. */
function shortageOf(error: unknown): EngineReason | undefined {
  const code = error instanceof RequestError ? error.code : undefined;
  if (code === 'out_of_memory') return 'duckdb_out_of_memory';
  return code === 'scan_too_large' || error instanceof NoRoomError ? 'duckdb_out_of_disk' : undefined;
}
