import { setTimeout } from 'node:timers/promises';

/** Runs `task` again `pauseMs` after each time that it ends, until `signal` aborts. Never rejects. */
export async function repeat(
  task: () => Promise<unknown>,
  pauseMs: number,
  signal: AbortSignal,
  onFailure: (error: unknown) => void,
): Promise<void> {
  while (!signal.aborted) {
    await task().catch((error: unknown) => signal.aborted || onFailure(error));
    await pause(pauseMs, signal);
  }
}

/** Resolves early when `signal` aborts. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return setTimeout(ms, undefined, { signal }).catch(() => {});
}
