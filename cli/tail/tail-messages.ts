import { setTimeout } from 'node:timers/promises';
import { createParser } from 'eventsource-parser';
import * as z from 'zod';
import { messageOf } from '../../shared/errors.ts';
import { responseLimits, transferRetryLimits } from '../../shared/limits.ts';
import { type ApiClient, ApiError } from '../api-client.ts';
import { CommandError } from '../command-error.ts';

const messageSchema = z.looseObject({
  type: z.string(),
  payload: z.record(z.string(), z.unknown()),
  cursor: z.string(),
});
export type Message = z.infer<typeof messageSchema>;

const failureSchema = z.object({ status: z.number(), code: z.string(), message: z.string() });

const { firstWaitMs, maxWaitMs } = transferRetryLimits;

/**
 * The messages of a tail, over as many connections as it takes: each goes on from the last cursor.
 * A first connection that fails is not tried again, since the mistake is more likely in the command.
 */
export async function* tailMessages(
  client: ApiClient,
  query: URLSearchParams,
  onRetry: (reason: string) => void,
): AsyncGenerator<Message> {
  let hasConnected = false;
  for (let waitMs: number = firstWaitMs; ; await setTimeout(waitMs)) {
    try {
      let isCaughtUp = false;
      for await (const message of readOnce(client, `/api/v1/tail?${query}`)) {
        [hasConnected, waitMs] = [true, firstWaitMs];
        query.set('cursor', message.cursor);
        isCaughtUp = message.payload.caught_up === true;
        if (message.type === 'error') throw errorIn(message);
        yield message;
      }
      if (isCaughtUp && query.get('follow') === 'false') return;
    } catch (error) {
      if (error instanceof ApiError && error.code === 'unknown_channel')
        throw new CommandError(`${error.message} To follow a stream by its name, use --stream NAME.`);
      if (!hasConnected || (error instanceof ApiError && !isPassing(error.status))) throw error;
      if (waitMs === firstWaitMs) onRetry(messageOf(error));
      waitMs = Math.min(2 * waitMs, maxWaitMs);
    }
  }
}

function isPassing(status: number): boolean {
  return status >= 500 || status === 408 || status === 429;
}

function errorIn({ payload }: Message): ApiError {
  const { status, code, message } = failureSchema.parse(payload);
  return new ApiError(status, code, message);
}

async function* readOnce(client: ApiClient, path: string): AsyncGenerator<Message> {
  const over = new AbortController();
  // A connection that died unnoticed, as after a laptop's sleep, brings no heartbeat.
  const unlessSilent = <T>(waiting: Promise<T>): Promise<T> => {
    const timer = globalThis.setTimeout(
      () => over.abort(new Error('nothing came')),
      3 * responseLimits.heartbeatMs,
    );
    return waiting.finally(() => clearTimeout(timer));
  };
  const texts: string[] = [];
  const parser = createParser({ onEvent: ({ data }) => texts.push(data) });
  try {
    const { body, headers } = await unlessSilent(client.request('GET', path, { signal: over.signal }));
    if (!body || !headers.get('content-type')?.startsWith('text/event-stream'))
      throw new CommandError(`${client.endpoint} did not answer as Lakelet does. Check --endpoint.`);
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    for (
      let chunk = await unlessSilent(reader.read());
      !chunk.done;
      chunk = await unlessSilent(reader.read())
    ) {
      parser.feed(chunk.value);
      for (const text of texts.splice(0)) yield messageSchema.parse(JSON.parse(text));
    }
  } catch (cause) {
    if (cause instanceof CommandError) throw cause;
    throw new CommandError(`The connection to ${client.endpoint} broke: ${messageOf(cause)}.`, { cause });
  } finally {
    over.abort();
  }
}
