import { afterAll, beforeAll, expect } from 'vitest';
import { createRouter } from '../../functions/http/router.ts';
import { ingestRoutes } from '../../functions/routes/ingest-routes.ts';
import { lokiQueryRoutes } from '../../functions/routes/loki-query.ts';
import { identify } from '../../shared/auth/identity.ts';
import { silentMonitor as monitor } from '../../shared/monitor.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { DuckDbRewriter } from '../../shared/upkeep/duckdb-rewriter.ts';
import { createUpkeep } from '../../shared/upkeep/upkeep.ts';
import { createWriter } from '../../shared/writer/writer.ts';
import { folderStore, lakeIn, temporaryFolder } from '../query/lake.ts';
import { hour, spelled } from './scene.ts';

const signal = new AbortController().signal;

/** Loki's push and query routes over the real writer, upkeep and DuckDB, in this process. */
export function useLoki() {
  /** Each SQL query that the routes ran, with its answer. */
  const reads = [];
  let handle;
  let compact;
  let close;

  beforeAll(async () => {
    const folder = await temporaryFolder();
    const { store, streams, tables } = lakeIn(await folderStore(folder.path));
    const lake = { store, streams, tables, monitor };
    const write = createWriter(lake);
    const queue = {
      send: async (batch) => expect(await write([{ id: '1', read: async () => batch }])).toEqual([]),
    };
    const service = createQueryService({ ...lake, engines: [new DuckDbEngine({ store })] });
    const read = async (query, caller) => {
      const answer = await service.read(query, caller);
      reads.push({ ...query, answer });
      return answer;
    };
    const routes = [...ingestRoutes({ ...lake, queue }), ...lokiQueryRoutes({ ...lake, queries: { read } })];
    const authenticate = async (id = 'admin') =>
      identify({ id, role: 'admin', streams: id === 'admin' ? undefined : [id] });
    handle = createRouter(routes, authenticate, { ...monitor, error: console.error });
    const scratchFolder = `${folder.path}/scratch`;
    const upkeep = createUpkeep({
      ...lake,
      rewriter: new DuckDbRewriter({ store, scratchFolder, memoryBytes: 2 ** 29 }),
    });
    compact = async (stream: string) => {
      const job = { formatVersion: 1, id: crypto.randomUUID(), requestedAt: Date.now(), kind: 'compact' };
      await upkeep.run({ ...job, stream }, signal);
    };
    close = () => service.close().then(folder.remove);
  });
  afterAll(() => close());

  async function request(path: string, parameters, headers, body?: string) {
    const query = new URLSearchParams(parameters);
    const readBody = async () => Buffer.from(body);
    const response = await handle({ method: body ? 'POST' : 'GET', path, query, headers, signal, readBody });
    return { ...response, body: String(response.body) };
  }

  /** The API for one stream. A key is the name of the one stream that it may use. */
  function on(stream?: string) {
    const call = (path: string, parameters = {}, headers = {}, body?: string) =>
      request(`/loki/api/v1/${path}`, parameters, { 'x-p-stream': stream, ...headers }, body);

    async function json(path: string, parameters = {}, headers = {}) {
      const { status, body } = await call(path, { ...hour, ...parameters }, headers);
      if (status !== 200) throw new Error(`${status}: ${body}`);
      return JSON.parse(body);
    }

    const result = async (query: string, parameters = {}) =>
      (await json('query_range', { query, ...parameters })).data.result;

    async function send(path: string, body: object) {
      const headers = { 'x-p-stream': stream, 'content-type': 'application/json' };
      expect((await request(path, {}, headers, JSON.stringify(body))).status).toBeLessThan(300);
    }

    return {
      call,
      json,
      result,
      send,
      push: (streams: object[]) => send('/loki/api/v1/push', { streams }),
      /** Oldest first, whatever their streams. */
      async lines(query: string, parameters = {}) {
        const entries = (await result(query, parameters)).flatMap(({ values }) => values);
        return entries.sort(([a], [b]) => Number(BigInt(a) - BigInt(b))).map(([, line]) => line);
      },
      /** Each series' value at the end of the hour, by its labels. */
      async values(query: string) {
        const { data } = await json('query', { query, time: hour.end });
        return Object.fromEntries(
          data.result.map(({ metric, value }) => [spelled(metric), Number(value[1])]),
        );
      },
      compact: () => compact(stream),
    };
  }

  return { on, reads };
}
