import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { freePort, Program } from '../aws/tools/processes.ts';
import { useServer } from '../protocols/use-server.ts';
import { eventually } from '../support/server.ts';
import { serveSite } from './site.ts';

const key = 'prometheus-test-key';
const traceId = '5b8efff798038103d269b633813fc60c';
const server = useServer({ env: { LAKELET_ADMIN_KEY: key } });

let scrapes = 0;
let isBatchRunning = true;
const openMetrics = () => `# TYPE orders counter
# HELP orders Orders placed.
orders_total{shop="Zoë's \\"best\\""} ${++scrapes} # {trace_id="${traceId}"} ${scrapes}
${isBatchRunning ? 'batch_progress NaN\n' : ''}# EOF
`;

/** Only the protobuf exposition format has native histograms. */
const family = protobuf
  .parse(`syntax = "proto2";
    message Family { optional string name = 1; optional int32 type = 3; repeated Metric metric = 4; }
    message Metric { optional Histogram histogram = 7; }
    message Span { optional sint32 offset = 1; optional uint32 length = 2; }
    message Histogram {
      optional uint64 count = 1; optional double sum = 2; optional sint32 schema = 5;
      optional double zeroThreshold = 6; optional uint64 zeroCount = 7;
      repeated Span spans = 12; repeated sint64 deltas = 13;
    }`)
  .root.lookupType('Family');
const spans = [
  { offset: 1, length: 1 },
  { offset: 1, length: 1 },
];
const histogram = {
  count: 6,
  sum: 16.5,
  schema: 0,
  zeroThreshold: 0.01,
  zeroCount: 1,
  spans,
  deltas: [3, -1],
};

const target = await serveSite((request, response) => {
  const isNative = request.url === '/native';
  const type = isNative
    ? 'application/vnd.google.protobuf; proto=io.prometheus.client.MetricFamily; encoding=delimited'
    : 'application/openmetrics-text; version=1.0.0';
  response.writeHead(200, { 'content-type': type });
  response.end(
    isNative
      ? family.encodeDelimited({ name: 'wait_seconds', type: 4, metric: [{ histogram }] }).finish()
      : openMetrics(),
  );
});

let folder: string;
let address: string;
let prometheus: Program;

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'lakelet-prometheus-'));
  address = `127.0.0.1:${await freePort()}`;
  const job = (name: string, at: string, path = '/metrics') => ({
    job_name: name,
    metrics_path: path,
    static_configs: [{ targets: [at] }],
  });
  const config = {
    global: { scrape_interval: '1s' },
    scrape_configs: [job('shop', target), job('native', target, '/native'), job('prometheus', address)],
    remote_write: [
      {
        url: `${server.url}/prometheus/api/v1/write`,
        authorization: { credentials: key },
        send_exemplars: true,
        send_native_histograms: true,
        queue_config: { retry_on_http_429: true, batch_send_deadline: '500ms' },
        metadata_config: { send_interval: '1s' },
      },
    ],
  };
  await writeFile(join(folder, 'prometheus.yml'), JSON.stringify(config));
  prometheus = new Program('prometheus', [
    `--config.file=${join(folder, 'prometheus.yml')}`,
    `--storage.tsdb.path=${join(folder, 'data')}`,
    `--web.listen-address=${address}`,
    '--enable-feature=exemplar-storage,native-histograms',
  ]);
  await prometheus.printed('Server is ready');
});

afterAll(async () => {
  await prometheus?.stop();
  await rm(folder, { recursive: true, force: true });
});

/** The rows of a query, once there are `count`. */
function rowsOf(sql: string, count = 1) {
  const enough = async () => {
    const { rows } = await server.query(sql);
    return rows.length >= count && rows;
  };
  return eventually(enough, `${count} rows of ${sql}`);
}

async function askPrometheus(query: string) {
  return (await (await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)).json()).data
    .result;
}

it('SQL returns the samples and labels that Prometheus has itself', async () => {
  const columns = 'metric_name, job, instance, shop, p_time_ns / 1000000, value';
  const rows = await rowsOf(
    `SELECT ${columns} FROM metrics WHERE metric_name = 'orders_total' ORDER BY p_time_ns`,
    3,
  );
  const [{ metric, values }] = await askPrometheus('orders_total[1h]');
  const own = values.map(([seconds, value]) => [
    metric.__name__,
    metric.job,
    metric.instance,
    metric.shop,
    Math.round(seconds * 1000),
    Number(value),
  ]);
  // Prometheus forwards only what it scrapes after its sender has started.
  const first = own.findIndex((row) => row[4] === rows[0][4]);
  expect(rows).toEqual(own.slice(first, first + rows.length));
  expect(metric.shop).toBe('Zoë\'s "best"');
});

it("all of Prometheus's own metrics arrive", async () => {
  const names = (await askPrometheus('group by (__name__) ({job="prometheus"})')).map(
    ({ metric }) => metric.__name__,
  );
  expect(names.length).toBeGreaterThan(100);
  const stored = async () =>
    (
      await server.query("SELECT DISTINCT metric_name FROM metrics WHERE service_name = 'prometheus'")
    ).rows.flat();
  await expect.poll(stored, { timeout: 60_000, interval: 500 }).toEqual(expect.arrayContaining(names));
});

it('metadata and exemplars arrive', async () => {
  const columns = "metric_description, json_extract_scalar(exemplars, '$[0].trace_id')";
  const [row] = await rowsOf(
    `SELECT ${columns} FROM metrics WHERE metric_description IS NOT NULL AND exemplars IS NOT NULL AND job = 'shop'`,
  );
  expect(row).toEqual(['Orders placed.', traceId]);
});

it('a native histogram has the buckets that Prometheus shows', async () => {
  const columns = 'count, sum, scale, zero_count, positive_offset, positive_bucket_counts';
  const [[count, sum, scale, zeros, offset, counts]] = await rowsOf(
    `SELECT ${columns} FROM metrics WHERE metric_name = 'wait_seconds'`,
  );
  const bound = (index: number) => (2 ** (2 ** -scale)) ** (offset + index);
  const buckets = counts.flatMap((inside, index) =>
    inside ? [[bound(index), bound(index + 1), inside]] : [],
  );
  const [, own] = (await askPrometheus('wait_seconds'))[0].histogram;
  expect([count, sum]).toEqual([Number(own.count), Number(own.sum)]);
  expect([[-0.01, 0.01, zeros], ...buckets]).toEqual(
    own.buckets.map((bucket) => bucket.slice(1).map(Number)),
  );
});

it('a series that ends gets a marker, which is not its NaN', async () => {
  const sql = "SELECT DISTINCT value, flags FROM metrics WHERE metric_name = 'batch_progress' ORDER BY 1";
  await rowsOf(sql);
  isBatchRunning = false;
  expect(await rowsOf(sql, 2)).toEqual([
    ['NaN', null],
    [null, 1],
  ]);
});

it('Prometheus had no write refused', () => {
  expect(
    prometheus.output.split('\n').filter((line) => /component=remote.*level=(warn|error)/.test(line)),
  ).toEqual([]);
});
