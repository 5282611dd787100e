import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { labelName, metricName } from '../../shared/prometheus/metric-names.ts';
import { differenceOf, remoteWrite, startPrometheus, type WrittenSeries } from '../senders/promql-peer.ts';
import { readCorpusFile } from '../support/otlp-corpus.ts';
import { decodeRequest } from '../support/otlp-reference.ts';
import { startServer, type TestServer } from '../support/server.ts';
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
/** The capture's last requests, which come one at a time between queries. */
const LIVE_REQUESTS = 10;

/** Range queries through HTTP, on Lakelet and on a Prometheus that has the same samples in its memory. */
export const promqlBenchmark: Benchmark = async ({ folder }) => {
  const { requests } = await readCorpusFile('stef/hostandcollector-otelmetrics.zst');
  const [history, live] = [requests.slice(0, -LIVE_REQUESTS), requests.slice(-LIVE_REQUESTS)];
  const series = prometheusSeries(history);
  const sampleTimes = Float64Array.from(
    series.flatMap(({ samples }) => samples.map((it) => it.timestamp)),
  ).sort();
  const [start, end] = [sampleTimes[0], sampleTimes.at(-1)].map((ms) => Math.floor(ms / 1000));
  // Prometheus 2 counts a sample at the very start of a range, so no step is put where one is.
  const phaseOf = (ms: number) => ms % (STEP_SECONDS * 1000);
  const taken = new Set(
    [...series, ...prometheusSeries(live)].flatMap(({ samples }) =>
      samples.map((it) => phaseOf(it.timestamp)),
    ),
  );
  const shifts = Array.from({ length: 600 }, (_, seconds) => seconds).filter(
    (shift) => !taken.has(phaseOf((start + shift) * 1000)),
  );
  const dataDir = join(folder, 'promql');
  await fill(dataDir, history, sampleTimes.length);

  const [prometheus, server] = await Promise.all([startPrometheus(), startServer({ dataDir })]);
  const agent = new Agent({ keepAlive: true });

  const asked = [];

  /** Each side's milliseconds. The range moves on, as on a dashboard, so no two requests are the same. */
  async function race(query: string, turn: number) {
    const range = { start: start + shifts[turn], end: end + shifts[turn], step: STEP_SECONDS };
    const path = `/api/v1/query_range?${new URLSearchParams({ query, ...range })}`;
    const answers = [
      await timed(`${server.url}/prometheus${path}`, agent),
      await timed(prometheus.url + path, agent),
    ];
    asked.push({ query, answers });
    return answers.map(({ ms }) => ms);
  }

  try {
    await remoteWrite(prometheus.url, series);
    const opening = await race('rate(otelcol_process_cpu_seconds_total[5m])', 0);
    const results = queries.map((query) => ({ query, first: [], repeated: [], afterCommit: [] }));
    for (const { query, first } of results) first.push(await race(query, 0));
    for (let turn = 1; turn <= REPEATS; turn++) {
      for (const { query, repeated } of results) repeated.push(await race(query, turn));
    }
    for (const [index, request] of live.entries()) {
      await Promise.all([send(server, [request]), remoteWrite(prometheus.url, prometheusSeries([request]))]);
      await server.drained();
      for (const { query, afterCommit } of results) afterCommit.push(await race(query, REPEATS + 1 + index));
    }

    // Only now, so that this process collects no garbage of it while a request is timed.
    for (const { query, answers } of asked) {
      const [ours, theirs] = answers.map(({ chunks }) => JSON.parse(Buffer.concat(chunks).toString()));
      const difference = theirs.data.result.length > 0 ? differenceOf(ours, theirs) : 'it found nothing';
      if (difference) throw new Error(`The answers to ${query} differ: ${difference}`);
    }

    const worst = Math.max(
      ...results.map(({ repeated }) => medians(repeated)).map(([ours, theirs]) => ours / theirs),
    );
    return {
      title: `PromQL over an hour of ${whole(sampleTimes.length)} host samples, in ms: Lakelet / Prometheus`,
      table: [
        ['Query', 'First', 'Repeated', 'After a commit'],
        ['Any, on a server that has just started', compared([opening]), '', ''],
        ...results.map(({ query, ...races }) => [`\`${query}\``, ...Object.values(races).map(compared)]),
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

function medians(races: number[][]) {
  return [0, 1].map((side) => races.map((ms) => ms[side]).sort((a, b) => a - b)[races.length >> 1]);
}

function compared(races: number[][]) {
  const [ours, theirs] = medians(races);
  return `${ours.toFixed(1)} / ${theirs.toFixed(1)} = ${times(ours / theirs)}`;
}

/** Protobuf messages that are laid end to end read as one. */
async function send(server: TestServer, requests: Buffer[]) {
  const headers = { 'content-type': 'application/x-protobuf' };
  const response = await server.request('/v1/metrics', {
    method: 'POST',
    headers,
    body: Buffer.concat(requests),
  });
  if (!response.ok) throw new Error(`Lakelet refused the points: ${await response.text()}`);
}

/** Leaves the table compacted, as upkeep would. */
async function fill(dataDir: string, requests: Buffer[], points: number) {
  const server = await startServer({ dataDir });
  try {
    for (let at = 0; at < requests.length; at += 100) await send(server, requests.slice(at, at + 100));
    await server.waitForRows('metrics', points);
    const response = await server.post('/api/v1/logstream/metrics/compact', {});
    if (response.status !== 200) throw new Error(`The table was not compacted: ${await response.text()}`);
  } finally {
    await server.stop();
  }
}

/** Until the last byte of the answer. */
function timed(url: string, agent: Agent): Promise<{ ms: number; chunks: Buffer[] }> {
  const startedAt = performance.now();
  return new Promise((resolve, reject) => {
    request(url, { agent }, (response) => {
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk));
      response.on('end', () => {
        const ms = performance.now() - startedAt;
        if (response.statusCode === 200) resolve({ ms, chunks });
        else reject(new Error(`${url} failed: ${Buffer.concat(chunks)}`));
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
