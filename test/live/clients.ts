import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { createParser } from 'eventsource-parser';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { eventually } from '../support/server.ts';

/** What a connection has been sent so far. */
function received() {
  const messages = [];
  const ofType = (type: string) => messages.filter((message) => message.type === type);
  return {
    messages,
    ofType,
    bodies: () => ofType('log').map(({ payload }) => payload.body),
    /** Waits for `count` messages of a type, and gives the last of them. */
    next: (type: string, count = 1) =>
      eventually(() => ofType(type)[count - 1], `${count} of ${type}`, 30_000).catch((error) => {
        throw new Error(
          `${error.message} The last were ${JSON.stringify(messages.slice(-3)).slice(0, 2000)}`,
        );
      }),
  };
}

/** Reads server-sent events as they come. Each message also gets its event's `id`. */
export function eventsOf(response: Response) {
  const seen = received();
  const parser = createParser({ onEvent: ({ id, data }) => seen.messages.push({ ...JSON.parse(data), id }) });
  const leaving = new AbortController();
  const ended = response.body
    .pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (chunk) => parser.feed(chunk) }), leaving)
    .then(() => seen.messages)
    .catch((error) => (leaving.signal.aborted ? seen.messages : Promise.reject(error)));
  onTestFinished(() => leaving.abort());
  return { ...seen, ended };
}

/** Resolves to an open connection, or to the refusal's `status` and `code`. */
export async function openSocket(url: string, headers = {}, protocols: string[] = []) {
  const socket = new WebSocket(url.replace(/^http/, 'ws'), protocols, { headers });
  const seen = received();
  socket.on('message', (data) => seen.messages.push(JSON.parse(String(data))));
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  const refusal = await Promise.race([
    once(socket, 'open').then(() => undefined),
    once(socket, 'unexpected-response').then(async ([, response]) => ({
      status: response.statusCode,
      code: JSON.parse(await text(response)).error?.code,
    })),
  ]);
  if (!refusal) onTestFinished(() => socket.terminate());
  const send = (message: object) => socket.send(JSON.stringify(message));
  return {
    ...seen,
    refusal,
    socket,
    closed,
    send,
    subscribe(channels: string[], fields = {}) {
      const count = seen.ofType('subscribed').length + 1;
      send({ action: 'subscribe', channels, ...fields });
      return seen.next('subscribed', count);
    },
  };
}
