import { createParser } from 'eventsource-parser';
import { responseLimits } from '../../../shared/limits.ts';
import type { Log } from '../../../shared/logs/log-schemas.ts';

export interface TailClient {
  /** Requests `/api/v1/tail`. A refusal is thrown as an error with the answer's `status` and `code`. */
  open(params: { cursor: string | undefined; follow: boolean }, signal: AbortSignal): Promise<Response>;
  /** At each answer. `isFresh` when it starts at the next commit, and does not go on from a cursor. */
  onConnected(isFresh: boolean): Promise<void> | void;
  onLog(log: Log): void;
  /** The connection is lost, and will be tried again. */
  onTrouble(reason: string): void;
}

export const tailTiming = {
  /** Between the starts of requests, unless the last one left rows unread. */
  pollMs: 1000,
  maxRetryMs: 15_000,
  /** A server answers at once and a gateway within seconds. Anything slower is waiting for the answer's end. */
  firstMessageMs: 10_000,
  /** A connection that died unnoticed, as after a laptop's sleep, brings no heartbeat. */
  silenceMs: 3 * responseLimits.heartbeatMs,
};

interface Failure {
  readonly status?: number;
  readonly code?: string;
  readonly message: string;
}

type Message = { readonly cursor: string } & (
  | { readonly type: 'log'; readonly payload: Log }
  | { readonly type: 'heartbeat'; readonly payload: { readonly caught_up: boolean } }
  | { readonly type: 'error'; readonly payload: Failure }
  | { readonly type: 'subscribed' }
);

class Silence extends Error {
  override readonly message = 'The server has gone silent.';
}

/**
 * Follows a tail until `signal` ends it, over as many requests as it takes. Each goes on from the last cursor,
 * so no log is missed or comes twice. Rejects when the server refuses in a way that trying again cannot mend.
 */
export async function followTail(
  client: TailClient,
  signal: AbortSignal,
  timing = tailTiming,
): Promise<void> {
  let cursor: string | undefined;
  let follow = true;
  let failures = 0;
  while (!signal.aborted) {
    const startedAt = Date.now();
    let [isBehind, hasAnswered] = [false, false];
    try {
      const open = (ended: AbortSignal): Promise<Response> => client.open({ cursor, follow }, ended);
      const firstMs = follow ? timing.firstMessageMs : timing.silenceMs;
      for await (const message of readAnswer(open, signal, firstMs, timing.silenceMs)) {
        hasAnswered = true;
        if (message.type === 'subscribed') await client.onConnected(cursor === undefined);
        cursor = message.cursor;
        if (message.type === 'error') throw Object.assign(new Error(), message.payload);
        if (message.type === 'log') client.onLog(message.payload);
        if (message.type === 'heartbeat') isBehind = !message.payload.caught_up;
        if (message.type !== 'subscribed') failures = 0;
      }
    } catch (error) {
      if (signal.aborted) return;
      const { status = 0, code, message } = error as Failure;
      const isCursorLost = cursor !== undefined && (code === 'cursor_expired' || code === 'stream_deleted');
      if (isCursorLost) cursor = undefined;
      // What ends an answer is tried again. If it still holds, the next request is refused.
      else if (!hasAnswered && status >= 400 && status < 500 && status !== 408 && status !== 429) throw error;
      // A proxy that buffers passes on only answers that end.
      if (error instanceof Silence && !hasAnswered) follow = false;
      client.onTrouble(message);
      failures++;
    }
    const retryMs = Math.min(timing.pollMs * 2 ** (failures - 1), timing.maxRetryMs);
    const waitMs = failures > 0 ? retryMs : isBehind ? 0 : startedAt + timing.pollMs - Date.now();
    await new Promise((resolve) => setTimeout(resolve, Math.max(0, waitMs)));
  }
}

async function* readAnswer(
  open: (signal: AbortSignal) => Promise<Response>,
  signal: AbortSignal,
  firstMs: number,
  silenceMs: number,
): AsyncGenerator<Message> {
  const over = new AbortController();
  const within = <T>(ms: number, waiting: Promise<T>): Promise<T> => {
    const timer = setTimeout(() => over.abort(new Silence()), ms);
    return waiting.finally(() => clearTimeout(timer));
  };
  const messages: Message[] = [];
  const parser = createParser({ onEvent: ({ data }) => messages.push(JSON.parse(data)) });
  try {
    const { body } = await within(firstMs, open(AbortSignal.any([signal, over.signal])));
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    for (let ms = firstMs; reader; ms = silenceMs) {
      const { done, value } = await within(ms, reader.read());
      if (done) return;
      parser.feed(value);
      yield* messages.splice(0);
    }
  } catch (error) {
    throw over.signal.aborted ? over.signal.reason : error;
  } finally {
    over.abort();
  }
}
