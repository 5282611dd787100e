import { queryLimits } from '../limits.ts';
import { type EngineResult, type Execution, queryCancelled, queryTimedOut } from './query-engine.ts';

/** Throws the signal's reason soon after it aborts. */
type Work = (signal: AbortSignal) => Promise<EngineResult>;

/** The queries that run in this process: a few at a time, in order of arrival, each within a time limit. */
export class LocalExecutions {
  private readonly unfinished = new Set<Execution>();
  /** Each starts a query that waits for its turn. */
  private readonly waiting = new Set<() => void>();
  private running = 0;

  /** @param timeoutMs Includes the wait for a turn. */
  constructor(private readonly timeoutMs: number) {}

  start(work: Work): Execution {
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(queryTimedOut(this.timeoutMs)), this.timeoutMs);
    const result = this.inTurn(work, stop.signal);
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

  private async inTurn(work: Work, signal: AbortSignal): Promise<EngineResult> {
    if (this.running < queryLimits.maxConcurrentQueries) this.running++;
    else await this.turn(signal);
    try {
      return await work(signal);
    } finally {
      // The turn passes straight on, so that a newcomer cannot take it first.
      const [next] = this.waiting;
      if (next) next();
      else this.running--;
    }
  }

  private turn(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const begin = (): void => {
        this.waiting.delete(begin);
        resolve();
      };
      this.waiting.add(begin);
      signal.addEventListener('abort', () => {
        if (this.waiting.delete(begin)) reject(signal.reason);
      });
    });
  }
}

/** Undefined when `ms` pass or `signal` aborts first. */
function within<T>(promise: Promise<T>, ms: number, signal?: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => {
      stopWatching();
      resolve(undefined);
    };
    const stopWatching = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
    };
    const timer = setTimeout(giveUp, signal?.aborted ? 0 : ms);
    signal?.addEventListener('abort', giveUp);
    promise.then(resolve, reject).finally(stopWatching);
  });
}
