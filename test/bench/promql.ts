import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { labelName, metricName } from '../../shared/prometheus/metric-names.ts';
import { differenceOf, remoteWrite, startPrometheus, type WrittenSeries } from '../senders/promql-peer.ts';
import { readCorpusFile } from '../support/otlp-corpus.ts';
import { decodeRequest } from '../support/otlp-reference.ts';
import { startServer } from '../support/server.ts';
import type { Benchmark } from './harness.ts';
import { times, whole } from './report.ts';

const queries = [
  'system_memory_usage_bytes',
  'rate(system_network_io_bytes_total[5m])',
  'sum by (direction) (rate(system_network_packets_total[5m]))',
  'topk(5, avg_over_time(system_filesystem_usage_bytes{state="used"}[10m]))',
  'sum by (device) (increase(system_network_errors_total[5m]) + increase(system_network_dropped_total[5m]))',
];

const STEP_SECONDS = 15;
const REPEATS = 40;

/** Range queries through HTTP, on Lakelet and on a Prometheus that has the same samples in its memory. */
export const promqlBenchmark: Benchmark = async ({ folder }) => {
  const { requests } = await readCorpusFile('stef/hostandcollector-otelmetrics.zst');
  const series = prometheusSeries(requests);
  const samples = series.flatMap((it) => it.samples).sort((a, b) => a.timestamp - b.timestamp);
  const [start, end] = [samples[0], samples.at(-1)].map(({ timestamp }) => Math.floor(timestamp / 1000));
  const dataDir = join(folder, 'promql');
  await fill(dataDir, requests, samples.length);

  const [prometheus, server] = await Promise.all([startPrometheus(), startServer({ dataDir })]);
  const agent = new Agent({ keepAlive: true });
  try {
    await remoteWrite(prometheus.url, series);
    const bases = [`${server.url}/prometheus`, prometheus.url];
    const askBoth = async (query: string, shift: number) => {
      const range = { start: start + shift, end: end + shift, step: STEP_SECONDS };
      const path = `/api/v1/query_range?${new URLSearchParams({ query, ...range })}`;
      return [await timed(bases[0] + path, agent), await timed(bases[1] + path, agent)];
    };
    const opening = await askBoth('rate(otelcol_process_cpu_seconds_total[5m])', 0);

    const results = [];
    for (const query of queries) {
      const first = await askBoth(query, 0);
      const [ours, theirs] = first.map(({ body }) => JSON.parse(body));
      const difference = theirs.data.result.length > 0 ? differenceOf(ours, theirs) : 'it found nothing';
      if (difference) throw new Error(`The answers to ${query} differ: ${difference}`);
      // The range moves on each time, as on a dashboard, so no two requests are the same.
      const later = [];
      for (let shift = 1; shift <= REPEATS; shift++) later.push(await askBoth(query, shift));
      const repeated = [0, 1].map(
        (side) => later.map((pair) => pair[side].ms).sort((a, b) => a - b)[REPEATS / 2],
      );
      results.push({ query, first: first.map(({ ms }) => ms), repeated });
    }

    const compared = ([ours, theirs]) => [ours.toFixed(1), theirs.toFixed(1), times(ours / theirs)];
    const worst = Math.max(...results.map(({ repeated }) => repeated[0] / repeated[1]));
    return {
      title: `PromQL: an hour of ${whole(samples.length)} host samples at steps of ${STEP_SECONDS} s, in milliseconds`,
      table: [
        ['Query', 'First', 'Prometheus', 'Ratio', 'Repeated', 'Prometheus', 'Ratio'],
        ['The first after a start', ...compared(opening.map(({ ms }) => ms)), '', '', ''],
        ...results.map(({ query, first, repeated }) => [
          `\`${query}\``,
          ...compared(first),
          ...compared(repeated),
        ]),
      ],
      targets: [
        {
          description: "Each repeated query within 2 times Prometheus's latency",
          found: times(worst),
          isMet: worst <= 2,
        },
      ],
    };
  } finally {
    agent.destroy();
    await Promise.all([prometheus.stop(), server.stop()]);
  }
};

/** Leaves the table compacted, as upkeep would. */
async function fill(dataDir: string, requests: Buffer[], points: number) {
  const server = await startServer({ dataDir });
  try {
    // Protobuf messages that are laid end to end read as one.
    for (let at = 0; at < requests.length; at += 100) {
      const body = Buffer.concat(requests.slice(at, at + 100));
      await server.request('/v1/metrics', {
        method: 'POST',
        headers: { 'content-type': 'application/x-protobuf' },
        body,
      });
    }
    await server.waitForRows('metrics', points);
    const response = await server.post('/api/v1/logstream/metrics/compact', {});
    if (response.status !== 200) throw new Error(`The table was not compacted: ${await response.text()}`);
  } finally {
    await server.stop();
  }
}

/** Until the last byte of the answer. */
function timed(url: string, agent: Agent): Promise<{ ms: number; body: string }> {
  const startedAt = performance.now();
  return new Promise((resolve, reject) => {
    request(url, { agent }, (response) => {
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk));
      response.on('end', () => {
        const ms = performance.now() - startedAt;
        const body = Buffer.concat(chunks).toString();
        if (response.statusCode === 200) resolve({ ms, body });
        else reject(new Error(`${url} failed: ${body}`));
      });
    })
      .on('error', reject)
      .end();
  });
}

/** Prometheus 2.42 takes no OTLP. The capture has only gauges and sums, with attributes that are text. */
function prometheusSeries(requests: Buffer[]): WrittenSeries[] {
  const series = new Map<string, WrittenSeries>();
  const entries = (attributes = []) =>
    attributes.map(({ key, value }) => [labelName(key), value.stringValue]);
  const resources = requests.flatMap((body) => decodeRequest('metrics', 'protobuf', body).resourceMetrics);
  for (const { resource, scopeMetrics } of resources) {
    const ofResource = (wanted) => resource?.attributes?.find(({ key }) => key === wanted)?.value.stringValue;
    for (const { scope, metrics } of scopeMetrics) {
      for (const { name, unit = '', gauge, sum } of metrics) {
        const shared = Object.entries({
          __name__: metricName(name, unit, sum?.isMonotonic ? 'counter' : 'gauge'),
          job: ofResource('service.name'),
          instance: ofResource('service.instance.id'),
          otel_scope_name: scope?.name,
          otel_scope_version: scope?.version,
        });
        for (const { attributes, timeUnixNano, asInt, asDouble } of (gauge ?? sum).dataPoints) {
          const labels = Object.fromEntries([...entries(attributes), ...shared].filter(([, value]) => value));
          const key = JSON.stringify(labels);
          if (!series.has(key)) series.set(key, { labels, samples: [] });
          const timestamp = Number(BigInt(timeUnixNano) / 1_000_000n);
          series.get(key).samples.push({ timestamp, value: Number(asInt ?? asDouble) });
        }
      }
    }
  }
  return [...series.values()];
}
