import { hotTable } from './route-table-hot.ts';
import { liveTable } from './route-table-live.ts';
import { prometheusTable } from './route-table-prometheus.ts';
import { promqlTable } from './route-table-promql.ts';
import { restTable } from './route-table-rest.ts';
import { savedTable } from './route-table-saved.ts';

/** Who gets past each kind of route. `limited` is an admin of the stream `mine` alone. */
export const admitted = {
  public: ['nobody', 'wrong', 'ingest', 'viewer', 'operator', 'developer', 'limited', 'admin'],
  caller: ['ingest', 'viewer', 'operator', 'developer', 'limited', 'admin'],
  ingest: ['ingest', 'limited', 'admin'],
  read: ['viewer', 'operator', 'developer', 'limited', 'admin'],
  query: ['developer', 'limited', 'admin'],
  streamAdmin: ['limited', 'admin'],
  globalAdmin: ['admin'],
};

interface Sample {
  readonly body?: unknown;
  readonly headers?: Record<string, string>;
  /** Without the question mark. */
  readonly query?: string;
  /** For the parts of the path that are in braces. */
  readonly values?: Record<string, string>;
}

/** The route's kind, what it answers those it admits, and its request for a stream when a bare one will not do. */
export type Expectation = [kind: keyof typeof admitted, status: number, sample?: (stream: string) => Sample];

const json = (body: unknown) => () => ({ body });
const sent =
  (body: unknown, headers = {}) =>
  (stream: string) => ({ body, headers: { 'x-p-stream': stream, ...headers } });
const emptySnappy = sent(Uint8Array.of(0), { 'content-type': 'application/x-protobuf' });
const STREAM = '/api/v1/logstream/{stream}';

/** Every route. Decide who may call a new one, and add it here. */
export const routeTable: Record<string, Expectation> = {
  'GET /api/v1/liveness': ['public', 200],
  'GET /api/v1/readiness': ['public', 200],
  'GET /api/v1/me': ['caller', 200],

  'POST /v1/logs': ['ingest', 200, sent({})],
  'POST /v1/traces': ['ingest', 200, sent({})],
  'POST /v1/metrics': ['ingest', 200, sent({})],
  'POST /api/v1/ingest/v1/logs': ['ingest', 200, sent({})],
  'POST /api/v1/ingest/v1/traces': ['ingest', 200, sent({})],
  'POST /api/v1/ingest/v1/metrics': ['ingest', 200, sent({})],
  'POST /api/v1/ingest': ['ingest', 200, sent([])],
  'POST /api/v1/ingest/firehose': ['ingest', 200, sent({ requestId: 'a', timestamp: 1, records: [] })],
  'POST /loki/api/v1/push': ['ingest', 204, sent({ streams: [] })],
  'POST /api/v1/write': ['ingest', 204, emptySnappy],
  'POST /prometheus/api/v1/write': ['ingest', 204, emptySnappy],
  [`POST ${STREAM}`]: ['ingest', 200, json([])],
  [`GET ${STREAM}/import`]: ['ingest', 200],

  'GET /api/v1/about': ['read', 200],
  'GET /api/v1/logstream': ['read', 200],
  'GET /api/v1/streams': ['read', 200],
  'GET /api/v1/streams/{stream}': ['read', 200],
  'POST /api/v1/logstream/schema/detect': ['read', 200, json({ a: 1 })],
  [`GET ${STREAM}/info`]: ['read', 200],
  [`GET ${STREAM}/policies`]: ['read', 200],
  [`GET ${STREAM}/retention`]: ['read', 200],
  [`GET ${STREAM}/schema`]: ['read', 200],
  [`GET ${STREAM}/settings`]: ['read', 200],
  [`GET ${STREAM}/stats`]: ['read', 200],

  'POST /api/v1/query': ['query', 200, (stream) => ({ body: { sql: `SELECT count(*) FROM ${stream}` } })],
  [`GET ${STREAM}/export`]: ['query', 200],
  [`POST ${STREAM}/export`]: ['query', 400],
  'GET /api/v1/query/{id}': ['query', 404],
  'DELETE /api/v1/query/{id}': ['query', 404],
  'POST /api/v1/counts': ['query', 200, (stream) => ({ body: { stream, startTime: '1h', endTime: 'now' } })],

  [`PUT ${STREAM}`]: [
    'streamAdmin',
    200,
    () => ({ headers: { 'x-p-update-stream': 'true', 'x-p-custom-partition': 'a' } }),
  ],
  [`DELETE ${STREAM}`]: ['streamAdmin', 200],
  [`POST ${STREAM}/compact`]: ['streamAdmin', 200],
  [`POST ${STREAM}/delete`]: ['streamAdmin', 200, json({ where: 'true' })],
  [`PUT ${STREAM}/policies`]: ['streamAdmin', 200, json({ pii: {} })],
  [`DELETE ${STREAM}/policies`]: ['streamAdmin', 200],
  [`PUT ${STREAM}/retention`]: ['streamAdmin', 200, json([])],
  [`PUT ${STREAM}/settings`]: ['streamAdmin', 200, json({})],
  'GET /api/v1/jobs/{id}': ['streamAdmin', 404],

  'GET /api/v1/keys': ['globalAdmin', 200],
  'POST /api/v1/keys': ['globalAdmin', 200, json({ name: 'a', role: 'viewer', streams: ['mine'] })],
  'PUT /api/v1/keys/{key}': ['globalAdmin', 200, json({ name: 'b' })],
  'DELETE /api/v1/keys/{key}': ['globalAdmin', 200],
  'GET /api/v1/pipeline': ['globalAdmin', 200],
  'POST /api/v1/pipeline/redrive': ['globalAdmin', 200],
  ...hotTable,
  ...promqlTable,
  ...prometheusTable,
  ...restTable,
  ...liveTable,
  ...savedTable,
};
