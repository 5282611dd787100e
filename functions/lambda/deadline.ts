import type { Context } from 'aws-lambda';

/** Runs `work` with a signal that aborts `marginMs` before the invocation's time is up. */
export async function withDeadline<T>(
  context: Context,
  marginMs: number,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  // Not `AbortSignal.timeout`: its timer would be frozen with the process, and fire in a later invocation.
  const timer = setTimeout(
    () => controller.abort(),
    Math.max(0, context.getRemainingTimeInMillis() - marginMs),
  );
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
  }
}
