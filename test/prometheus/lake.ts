import { afterAll, beforeAll, expect } from 'vitest';
import { createRouter } from '../../functions/http/router.ts';
import { prometheusRoutes } from '../../functions/routes/prometheus.ts';
import { remoteWriteRoutes } from '../../functions/routes/remote-write.ts';
import { identify } from '../../shared/auth/identity.ts';
import { Ingestor } from '../../shared/ingest/ingestor.ts';
import { silentMonitor as monitor } from '../../shared/monitor.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { Tables } from '../../shared/table/tables.ts';
import { DuckDbRewriter } from '../../shared/upkeep/duckdb-rewriter.ts';
import { storePredicate } from '../../shared/upkeep/stored-predicate.ts';
import { createUpkeep } from '../../shared/upkeep/upkeep.ts';
import { createWriter } from '../../shared/writer/writer.ts';
import { encode, snappy } from '../protocols/wire.ts';
import { folderStore, temporaryFolder } from '../query/lake.ts';
import { T0 } from './requests.ts';

const noAbort = new AbortController().signal;

async function openLake() {
  const folder = await temporaryFolder();
  const store = await folderStore(folder.path);
  const lake = { store, streams: new StreamRegistry(store), tables: new Tables(store), monitor };
  const write = createWriter(lake);
  const send = async (payload) => expect(await write([{ id: '1', read: async () => payload }])).toEqual([]);
  const ingestor = new Ingestor({ ...lake, queue: { send } });
  const rewriter = new DuckDbRewriter({
    store,
    scratchFolder: `${folder.path}/scratch`,
    memoryBytes: 2 ** 29,
  });
  const upkeep = createUpkeep({ ...lake, rewriter });
  const service = createQueryService({ ...lake, engines: [new DuckDbEngine({ store })] });
  /** Each query that the API ran, with its answer. */
  const reads = [];
  const queries = {
    async read(request, caller) {
      const answer = await service.read(request, caller);
      reads.push({ ...request, answer });
      return answer;
    },
  };

  /** The API for one stream, as a new process serves it. The key `guest` may use only `logs`. */
  function api(stream?: string) {
    const authenticate = async (id = 'admin') =>
      identify({ id, role: 'admin', streams: id === 'guest' ? ['logs'] : undefined });
    const routes = [
      ...remoteWriteRoutes({ ...lake, queue: { send } }),
      ...prometheusRoutes({ ...lake, queries }),
    ];
    const handle = createRouter(routes, authenticate, { ...monitor, error: console.error });

    async function call(path: string, parameters = {}, { body = undefined, ...headers } = {}) {
      const response = await handle({
        method: body === undefined ? 'GET' : 'POST',
        path: `/prometheus/api/v1/${path}`,
        query: new URLSearchParams(parameters),
        headers: { 'x-p-stream': stream, ...headers },
        signal: noAbort,
        readBody: async () => Buffer.from(body),
      });
      return { code: response.status, ...JSON.parse(String(response.body) || '{}') };
    }

    async function data(path: string, parameters = {}) {
      const answer = await call(path, parameters);
      expect(answer.error).toBeUndefined();
      return answer.data;
    }

    return {
      call,
      data,
      /** Each series' value, by its labels. Times are seconds after `T0`. */
      async at(query: string, seconds: number) {
        const { result } = await data('query', { query, time: T0 + seconds });
        return Object.fromEntries(
          result.map((it) => [spelled(it.metric), it.histogram?.[1] ?? Number(it.value[1])]),
        );
      },
      range: async (query: string, start: number, end: number, step: number) =>
        (await data('query_range', { query, start: T0 + start, end: T0 + end, step })).result,
      /** One request, in a commit of its own. */
      async send(request: object) {
        const signal = 'resourceSpans' in request ? 'traces' : 'metrics';
        const body = Buffer.from(JSON.stringify(request));
        expect(
          await ingestor.acceptOtlp({ signal, stream: stream ?? signal, encoding: 'json', body }),
        ).toBeUndefined();
      },
      async remoteWrite(request: object) {
        const headers = { 'content-type': 'application/x-protobuf', 'content-encoding': 'snappy' };
        expect(await call('write', {}, { ...headers, body: snappy(encode('Write1', request)) })).toEqual({
          code: 204,
        });
      },
    };
  }

  const run = (job) =>
    upkeep.run({ formatVersion: 1, id: crypto.randomUUID(), requestedAt: Date.now(), ...job }, noAbort);
  return {
    ...lake,
    api,
    reads,
    compact: (stream: string) => run({ kind: 'compact', stream }),
    delete: (stream: string, predicate) =>
      run({ kind: 'delete', stream, predicate: storePredicate(predicate) }),
    async close() {
      await service.close();
      await folder.remove();
    },
  };
}

/** The real ingest, writer, upkeep and DuckDB in this process, for all the tests of a file. */
export function useLake() {
  const lake = {} as Awaited<ReturnType<typeof openLake>>;
  beforeAll(async () => void Object.assign(lake, await openLake()));
  afterAll(() => lake.close());
  return lake;
}

/** As a selector, without quotes. */
function spelled({ __name__ = '', ...labels }: Record<string, string>) {
  const pairs = Object.entries(labels).map(([name, value]) => `${name}=${value}`);
  return pairs.length > 0 ? `${__name__}{${pairs.join(',')}}` : __name__;
}
