import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { HttpServer } from '../../cli/server/http-server.ts';
import { compressed } from '../../functions/http/compression.ts';
import { jsonResponse, socketResponse } from '../../functions/http/messages.ts';
import { responseLimits } from '../../shared/limits.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { eventually } from '../support/server.ts';
import { openSocket } from './clients.ts';

afterEach(() => vi.useRealTimers());

/** A server whose one answer is as long as the client will take, and ends with the reason for ending. */
async function endlessServer() {
  const state = { pieces: 0, isOver: false };
  async function* pieces(signal: AbortSignal) {
    try {
      for (; !signal.aborted; state.pieces++) {
        yield JSON.stringify({ text: 'x'.repeat(100_000) });
        await new Promise(setImmediate);
      }
      yield JSON.stringify({ type: signal.reason.code });
    } finally {
      state.isOver = true;
    }
  }
  const server = new HttpServer(
    async ({ headers }) =>
      headers.upgrade
        ? socketResponse({ talk: (_inbox, signal) => pieces(signal) })
        : { status: 200, headers: {}, body: '', stream: ({ signal }) => pieces(signal) },
    silentMonitor,
  );
  const url = `http://127.0.0.1:${await server.listen('127.0.0.1', 0)}`;
  onTestFinished(() => server.close());
  return { url, state };
}

/** Each connects and reads nothing. `rest` reads on, and gives the end of what came. */
const stalledClients = {
  async events(url: string) {
    const [response] = await once(get(url), 'response');
    return { leave: () => response.destroy(), rest: async () => (await text(response)).slice(-30) };
  },
  async socket(url: string) {
    const { socket, closed, messages } = await openSocket(url);
    socket.pause();
    const rest = async () => {
      socket.resume();
      await closed;
      return JSON.stringify(messages.at(-1)).slice(-30);
    };
    return { leave: () => socket.terminate(), rest };
  },
};

describe.each(Object.entries(stalledClients))('over %s, a client that stops reading', (_, connect) => {
  async function stalled() {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const { url, state } = await endlessServer();
    const client = await connect(url);
    let last = -1;
    const standsStill = () => {
      const before = last;
      last = state.pieces;
      return last === before && last > 0;
    };
    await eventually(standsStill, 'the server to stop making pieces');
    return { client, state };
  }

  it('holds the stream back, and ends it by leaving', async () => {
    const { client, state } = await stalled();
    expect(state.isOver).toBe(false);
    client.leave();
    await eventually(() => state.isOver, 'the stream to end');
  });

  it('is told so when it reads again', async () => {
    const { client } = await stalled();
    vi.advanceTimersByTime(responseLimits.maxStallMs);
    expect(await client.rest()).toContain('slow_client');
  });

  it('is cut off when it never does', async () => {
    const { state } = await stalled();
    await eventually(() => vi.advanceTimersByTime(responseLimits.maxStallMs) && state.isOver, 'the cut');
  });
});

it('a stream is not started for HEAD', async () => {
  const { url, state } = await endlessServer();
  expect((await fetch(url, { method: 'HEAD' })).status).toBe(200);
  expect(state.pieces).toBe(0);
});

it.each([
  ['gzip, deflate, br', 40_000, true],
  ['br;q=1, *;q=0.1', 40_000, true],
  ['GZIP; q=0.0, *', 40_000, false],
  ['identity', 40_000, false],
  [undefined, 40_000, false],
  ['gzip', 100, false],
])('with Accept-Encoding %s, whether %i bytes are gzipped: %s', async (offer, length, isGzipped) => {
  const plain = jsonResponse('x'.repeat(length));
  const { headers, body } = await compressed({ headers: { 'accept-encoding': offer } }, plain);
  expect(headers['content-encoding']).toBe(isGzipped ? 'gzip' : undefined);
  expect(String(isGzipped ? gunzipSync(body) : body)).toBe(plain.body);
});
