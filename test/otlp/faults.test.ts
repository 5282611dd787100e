import { setImmediate } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { createRouter } from '../../functions/http/router.ts';
import { otlpRoutes } from '../../functions/routes/otlp.ts';
import { openAccess } from '../../shared/auth/authenticator.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { ingestLimits } from '../../shared/limits.ts';
import { silentMonitor as monitor } from '../../shared/monitor.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { contentTypes, encodeRequest, encodings } from '../support/otlp-reference.ts';
import { readReply } from '../support/otlp-server.ts';
import { memoryPipeline } from './memory-pipeline.ts';
import { requestOf } from './requests.ts';

/** These call the server's handler in the test's process, where its queue, store and clock can be replaced. */

describe.each(encodings)('a %s request', (encoding) => {
  async function post(
    { send = async () => {}, store = new MemoryStore(), authenticate = openAccess },
    records = [{}],
  ) {
    const routes = otlpRoutes({ streams: new StreamRegistry(store), queue: { send }, monitor });
    const { status, headers, body } = await createRouter(
      routes,
      authenticate,
      monitor,
    )({
      method: 'POST',
      path: '/v1/traces',
      query: new URLSearchParams(),
      headers: { 'content-type': contentTypes[encoding] },
      signal: new AbortController().signal,
      readBody: async () => encodeRequest('traces', encoding, requestOf('traces', records)),
    });
    return readReply(new Response(body, { status, headers }), 'traces', encoding);
  }

  function expectRetryable(reply) {
    expect(reply).toMatchObject({ status: 503, code: 14 });
    expect(reply.headers.get('retry-after')).toMatch(/^\d+$/);
  }

  it('is not acknowledged until the queue has it', async () => {
    let release;
    let isAnswered = false;
    const reply = post({ send: () => new Promise((resolve) => (release = resolve)) }).finally(
      () => (isAnswered = true),
    );
    await vi.waitUntil(() => release, { timeout: 60_000 });
    for (let turn = 0; turn < 20; turn++) await setImmediate();
    expect(isAnswered).toBe(false);
    release();
    expect((await reply).status).toBe(200);
  });

  it('gets 503 with the cause when the queue is unavailable', async () => {
    const reply = await post({ send: () => Promise.reject(new UnavailableError('The queue is full.')) });
    expectRetryable(reply);
    expect(reply.message).toBe('The queue is full.');
  });

  it('gets 503, not partial success, when it has a bad record and the queue fails', async () => {
    expectRetryable(
      await post({ send: () => Promise.reject(new UnavailableError('It is down.')) }, [{}, { spanId: '' }]),
    );
  });

  it.each([new TypeError('an inner detail'), 'an inner detail'])(
    'gets 503, not 500, on an unexpected %o',
    async (error) => {
      const reply = await post({ send: () => Promise.reject(error) });
      expectRetryable(reply);
      expect(reply.message).not.toContain('inner detail');
    },
  );

  it.each(['get', 'putIfAbsent'])(
    "gets 503, and is not queued, when the store's %s fails",
    async (operation) => {
      const store = Object.assign(new MemoryStore(), {
        [operation]: () => Promise.reject(new Error('reset')),
      });
      const send = vi.fn();
      expectRetryable(await post({ store, send }));
      expect(send).not.toHaveBeenCalled();
    },
  );

  it('gets 503, not 401, when the key cannot be checked', async () => {
    expectRetryable(await post({ authenticate: () => Promise.reject(new Error('timeout')) }));
  });

  it.each([
    ['just inside the retry window is dropped', ingestLimits.retryWindowMs - 1000, 1],
    ['just after the retry window is a new event', ingestLimits.retryWindowMs + 1000, 2],
  ])('that is repeated %s', async (_, waitMs, rows) => {
    const clock = new ManualClock();
    const pipeline = memoryPipeline(clock);
    for (const wait of [123_456, waitMs]) {
      await clock.sleep(wait);
      await pipeline.accept('logs', encoding, encodeRequest('logs', encoding, requestOf('logs')));
      await pipeline.commit();
    }
    expect((await pipeline.table('logs')).rows).toHaveLength(rows);
  });
});
