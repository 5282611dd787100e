import { queryLimits } from '../limits.ts';
import { type EngineResult, type Execution, queryCancelled, queryTimedOut } from './query-engine.ts';
import { Turns } from './turns.ts';
import { within } from './within.ts';

/** Throws the signal's reason soon after it aborts. */
type Work = (signal: AbortSignal) => Promise<EngineResult>;

/** The queries that run in this process: a few at a time, in order of arrival, each within a time limit. */
export class LocalExecutions {
  private readonly unfinished = new Set<Execution>();
  private readonly turns = new Turns(queryLimits.maxConcurrentQueries);

  /** @param timeoutMs Includes the wait for a turn. */
  constructor(private readonly timeoutMs: number) {}

  start(work: Work): Execution {
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(queryTimedOut(this.timeoutMs)), this.timeoutMs);
    const result = this.turns.run(() => work(stop.signal), stop.signal);
    const end = (): void => {
      clearTimeout(timer);
      this.unfinished.delete(execution);
    };
    const ended = result.then(end, end);
    const execution: Execution = {
      wait: (ms, signal) => within(result, ms, signal),
      cancel: () => {
        stop.abort(queryCancelled());
        return ended;
      },
    };
    this.unfinished.add(execution);
    return execution;
  }

  async cancelAll(): Promise<void> {
    await Promise.all([...this.unfinished].map((execution) => execution.cancel()));
  }
}
