import { RequestError, UnavailableError } from '../../shared/errors.ts';
import { responseLimits, tailLimits } from '../../shared/limits.ts';
import { Inbox } from '../../shared/live/inbox.ts';
import type { Tail } from '../../shared/live/tail.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { obey } from './commands.ts';
import { errorMessage } from './event-stream.ts';

export interface TailMessage {
  readonly type: string;
  readonly payload: object;
  readonly timestamp: string;
  readonly cursor: string;
  /** On the error that ends a connection. */
  readonly final?: true;
}

export interface Following {
  /** When its reason is a `RequestError`, the client is told. */
  readonly signal: AbortSignal;
  readonly monitor: Monitor;
  readonly pollMs: number;
  readonly inbox?: Inbox;
  /** Throws once the caller's key no longer holds. */
  reauthorize(): Promise<void>;
  /** Asked after each round of reading. True ends the messages. */
  isEnough?(): boolean;
}

/** Everything that a client is sent, on either transport. Each message's cursor stands just after it. */
export async function* follow(tail: Tail, following: Following): AsyncGenerator<TailMessage> {
  const { signal, monitor } = following;
  try {
    yield* converse(tail, following);
    if (signal.reason instanceof RequestError) throw signal.reason;
  } catch (error) {
    yield { ...errorMessage(error, monitor), cursor: tail.cursor, final: true };
  }
}

export function notice(tail: Tail, type: 'subscribed' | 'unsubscribed' | 'heartbeat'): TailMessage {
  const payload = type === 'heartbeat' ? { caught_up: !tail.isBehind } : { subscriptions: tail.channels };
  return { type, payload, timestamp: new Date().toISOString(), cursor: tail.cursor };
}

async function* converse(tail: Tail, following: Following): AsyncGenerator<TailMessage> {
  const { signal, monitor, pollMs, inbox = new Inbox() } = following;
  const recheck = every(tailLimits.recheckMs, following.reauthorize);
  let sentAt = Date.now();
  let failures = 0;
  while (!signal.aborted) {
    try {
      await recheck();
      for (const text of inbox.waiting.splice(0)) yield await answer(tail, text, monitor);
      for await (const message of tail.advance(signal)) {
        yield { ...message, cursor: tail.cursor };
        sentAt = Date.now();
        if (signal.aborted || inbox.waiting.length > 0) break;
        await recheck();
      }
      failures = 0;
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof UnavailableError) || ++failures >= tailLimits.maxFailures) throw error;
    }
    if (following.isEnough?.()) return;
    // It also moves the client's cursor past commits in which nothing matched.
    if (Date.now() - sentAt >= responseLimits.heartbeatMs && tail.channels.length > 0) {
      yield notice(tail, 'heartbeat');
      sentAt = Date.now();
    }
    if (!tail.isBehind || failures > 0) await inbox.pause(pollMs, signal);
  }
}

/** A message that cannot be obeyed changes nothing, and the connection stays open. */
async function answer(tail: Tail, text: string, monitor: Monitor): Promise<TailMessage> {
  try {
    return notice(tail, await obey(tail, text));
  } catch (error) {
    return { ...errorMessage(error, monitor), cursor: tail.cursor };
  }
}

/** Does `work` at the first call, and then whenever `ms` have passed since it last succeeded. */
function every(ms: number, work: () => Promise<void>): () => Promise<void> {
  let doneAt = Number.NEGATIVE_INFINITY;
  return async () => {
    if (Date.now() - doneAt < ms) return;
    await work();
    doneAt = Date.now();
  };
}
