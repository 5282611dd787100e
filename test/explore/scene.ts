import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished } from 'vitest';
import { createRouter } from '../../functions/http/router.ts';
import { ingestRoutes } from '../../functions/routes/ingest-routes.ts';
import { jaegerRoutes } from '../../functions/routes/jaeger.ts';
import { logRoutes } from '../../functions/routes/logs.ts';
import { lokiQueryRoutes } from '../../functions/routes/loki-query.ts';
import { metricRoutes } from '../../functions/routes/metrics.ts';
import { prometheusRoutes } from '../../functions/routes/prometheus.ts';
import { serviceRoutes } from '../../functions/routes/services.ts';
import { traceRoutes } from '../../functions/routes/traces.ts';
import { identify } from '../../shared/auth/identity.ts';
import { systemClock } from '../../shared/clock.ts';
import { exploreLimits } from '../../shared/limits.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { Tables } from '../../shared/table/tables.ts';
import { DuckDbRewriter } from '../../shared/upkeep/duckdb-rewriter.ts';
import { createUpkeep } from '../../shared/upkeep/upkeep.ts';
import { createWriter } from '../../shared/writer/writer.ts';
import { expectDescribed } from '../openapi/conformance.ts';
import { MemoryStore } from '../support/memory-store.ts';

/** Changes limits for one test, so that a few rows take the paths that millions would. */
export function withLimits(changes: object) {
  const before = { ...exploreLimits };
  Object.assign(exploreLimits, changes);
  onTestFinished(() => void Object.assign(exploreLimits, before));
}

/** The real ingest, writer, upkeep and routes in this process. Every answer is checked against the OpenAPI document. */
export function useScene() {
  const store = new MemoryStore();
  const scratchFolder = mkdtempSync(join(tmpdir(), 'lakelet-explore-'));
  const [streams, tables] = [new StreamRegistry(store), new Tables(store)];
  const monitor = { ...silentMonitor, error: (message, fields) => console.error(message, fields) };
  const service = createQueryService({
    store,
    streams,
    tables,
    engines: [new DuckDbEngine({ store, scratchFolder })],
  });
  const upkeep = createUpkeep({
    store,
    tables,
    monitor,
    rewriter: new DuckDbRewriter({ store, scratchFolder }),
  });
  const write = createWriter({ store, tables, monitor });
  const queue = {
    send: async (payload) => expect(await write([{ id: '1', read: async () => payload }])).toEqual([]),
  };
  /** The queries behind the latest request. */
  const reads = [];
  async function read(query, caller) {
    const answer = await service.read(query, caller);
    reads.push({ answer, explain: () => service.explain(query, caller) });
    return answer;
  }
  const services = { streams, tables, queries: { read } };
  const routes = [logRoutes, traceRoutes, serviceRoutes, metricRoutes, jaegerRoutes].flatMap((of) =>
    of(services),
  );
  // A key other than the admin's is the name of the one stream that its viewer may see.
  const authenticate = async (key) =>
    identify(key ? { id: key, role: 'viewer', streams: [key] } : { id: 'admin', role: 'admin' });
  const handle = createRouter(
    [
      ...ingestRoutes({ streams, queue, monitor }),
      ...routes,
      ...prometheusRoutes(services),
      ...lokiQueryRoutes(services),
    ],
    authenticate,
    monitor,
  );
  const { signal } = new AbortController();

  afterAll(async () => {
    await service.close();
    rmSync(scratchFolder, { recursive: true });
  });

  async function call(path: string, parameters = {}, headers = {}) {
    const pairs = Object.entries(parameters).flatMap(([name, value]) =>
      [value ?? []].flat().map((it) => [name, it]),
    );
    const query = new URLSearchParams(pairs);
    reads.length = 0;
    const { status, body, ...response } = await handle({ method: 'GET', path, query, headers, signal });
    expectDescribed('GET', `${path}?${query}`, status, response.headers['content-type'], body);
    return { status, json: response.headers['content-type'].includes('json') ? JSON.parse(body) : body };
  }

  /** The JSON of an answer that must be a success. */
  async function get(path: string, parameters = {}) {
    const { status, json } = await call(path, parameters);
    if (status !== 200) throw new Error(`${path} ${JSON.stringify(parameters)}: ${JSON.stringify(json)}`);
    return json;
  }

  /** One request, in a commit of its own. */
  async function sendBytes(stream: string, path: string, json: Uint8Array) {
    const headers = {
      'content-type': 'application/json',
      'x-p-stream': stream,
      'idempotency-key': randomUUID(),
    };
    const response = await handle({ method: 'POST', path, headers, signal, readBody: async () => json });
    expect(response.status, String(response.body)).toBe(200);
  }

  return {
    call,
    get,
    reads,
    lake: { store, scratchFolder, clock: systemClock },
    sql: async (sql: string) =>
      (await service.read({ sql }, { principal: await authenticate(), signal })).rows,
    sendBytes,
    /** A list is JSON events. */
    send(stream: string, body: object) {
      const kind = { resourceSpans: 'traces', resourceLogs: 'logs', resourceMetrics: 'metrics' }[
        Object.keys(body)[0]
      ];
      return sendBytes(stream, kind ? `/v1/${kind}` : '/api/v1/ingest', Buffer.from(JSON.stringify(body)));
    },
    compact: (stream: string) =>
      upkeep.run(
        { formatVersion: 1, id: randomUUID(), stream, requestedAt: Date.now(), kind: 'compact' },
        signal,
      ),
    /** The entries of every page. `between` runs after each. */
    async pages(path: string, parameters: object, between?: () => Promise<unknown>) {
      const pages = [];
      let cursor: string | undefined;
      do {
        const page = await get(path, { ...parameters, cursor });
        pages.push(page.logs ?? page.traces);
        cursor = page.next_cursor;
        await between?.();
      } while (cursor);
      return pages;
    },
  };
}
