import { queryLimits } from '../limits.ts';
import { queryCancelled, queryTimedOut } from '../query/query-engine.ts';
import type { Caller } from '../query/query-service.ts';

/**
 * Gives `work` a signal that aborts when the caller leaves or has waited long enough. It also aborts when `work`
 * fails, which stops the queries that were running beside the one that did.
 */
export async function withDeadline<T>(caller: Caller, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const waitMs = Math.min(caller.waitMs ?? Infinity, queryLimits.maxWaitMs);
  const stop = new AbortController();
  const cancel = (): void => stop.abort(queryCancelled());
  const timer = setTimeout(() => stop.abort(queryTimedOut(waitMs)), waitMs);
  if (caller.signal.aborted) cancel();
  caller.signal.addEventListener('abort', cancel);
  try {
    return await work(stop.signal);
  } catch (error) {
    stop.abort(error);
    throw stop.signal.reason;
  } finally {
    clearTimeout(timer);
    caller.signal.removeEventListener('abort', cancel);
  }
}
