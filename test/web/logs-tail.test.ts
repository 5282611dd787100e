import { expect, it } from 'vitest';
import { followTail } from '../../web/pages/logs/follow-tail.ts';

const timing = { pollMs: 1, maxRetryMs: 1, firstMessageMs: 20, silenceMs: 20 };

const event = (type: string, cursor: string, payload = {}) =>
  `data: ${JSON.stringify({ type, cursor, payload })}\n\n`;
const subscribed = (cursor: string) => event('subscribed', cursor);
const line = (cursor: string) => event('log', cursor, { body: `é${cursor}` });
const refusal = (status: number, code: string) => Object.assign(new Error(code), { status, code });

/** An answer that comes a byte at a time, and then ends or hangs. */
function answer(text: string, { hangs = false } = {}) {
  return (signal: AbortSignal) =>
    new Response(
      new ReadableStream({
        start(stream) {
          for (const byte of Buffer.from(text)) stream.enqueue(Uint8Array.of(byte));
          if (hangs) signal.addEventListener('abort', () => stream.error(signal.reason));
          else stream.close();
        },
      }),
    );
}

/** Gives each request the next of `answers`, and stops at the one after them. */
async function follow(...answers) {
  const stop = new AbortController();
  const seen = { requests: [], logs: [], fresh: [], troubles: [] };
  const client = {
    async open(params, signal) {
      seen.requests.push(params);
      const next = answers.shift();
      if (!next) stop.abort();
      if (typeof next !== 'function') throw next;
      return next(signal);
    },
    onConnected: (isFresh) => void seen.fresh.push(isFresh),
    onLog: ({ body }) => seen.logs.push(body),
    onTrouble: (reason) => seen.troubles.push(reason),
  };
  await followTail(client, stop.signal, timing);
  return { ...seen, cursors: seen.requests.map(({ cursor }) => cursor) };
}

it('goes on from the last cursor when a gateway ends each answer', async () => {
  const seen = await follow(
    answer(subscribed('0')),
    answer(
      subscribed('0') + line('1') + event('unknown', '1') + event('heartbeat', '2', { caught_up: false }),
    ),
    answer(subscribed('2') + line('3')),
  );
  expect(seen).toMatchObject({ cursors: [undefined, '0', '2', '3'], logs: ['é1', 'é3'], troubles: [] });
  expect(seen.fresh).toEqual([true, false, false]);
});

it('asks again for a message that was cut off, through failures that pass', async () => {
  const seen = await follow(
    answer(subscribed('0') + line('1') + line('2').slice(0, -5)),
    refusal(0, 'unreachable'),
    refusal(429, 'rate_limited'),
    answer(subscribed('1') + event('error', '1', { status: 400, code: 'slow_client', message: 'slow' })),
    answer(subscribed('1') + line('2'), { hangs: true }),
  );
  expect(seen.cursors).toEqual([undefined, '1', '1', '1', '1', '2']);
  expect(seen.logs).toEqual(['é1', 'é2']);
  expect(seen.troubles).toEqual(['unreachable', 'rate_limited', 'slow', 'The server has gone silent.']);
  expect(seen.requests.at(-1).follow).toBe(true);
});

it('starts afresh, and says so, when its cursor has expired', async () => {
  const seen = await follow(answer(subscribed('0')), refusal(410, 'cursor_expired'), answer(subscribed('9')));
  expect(seen).toMatchObject({ cursors: [undefined, '0', undefined, '9'], fresh: [true, true] });
});

it('asks for answers that end when a proxy holds back one that does not', async () => {
  const seen = await follow(answer('', { hangs: true }), answer(subscribed('0')));
  expect(seen.requests.map((request) => request.follow)).toEqual([true, false, false]);
});

it('gives up when it is refused', async () => {
  await expect(follow(refusal(404, 'unknown_stream'))).rejects.toThrow('unknown_stream');
});
