import { closeSync, fdatasyncSync, openSync, writeSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { buildCli } from '../../scripts/build-cli.ts';
import { astronomyRequests } from '../support/otlp-corpus.ts';
import { startServer, type TestServer } from '../support/server.ts';
import { freshCopies, regrouped } from './fresh-spans.ts';
import type { Benchmark } from './harness.ts';
import { whole } from './report.ts';

const SPANS = 100;
const PER_SECOND = 100;
const WARM_UP = 5 * PER_SECOND;
const MEASURED = 12 * PER_SECOND;
const DISK_WRITES = 300;
const mostMs = 10;
/** Of the measured time. With less, the figure would not be one of a server whose compactor works. */
const leastCompactingShare = 0.5;

/** How long the local server takes to acknowledge requests that come at a steady rate, while it writes and compacts. */
export const acknowledgeBenchmark: Benchmark = async ({ folder }) => {
  const originals = regrouped(await astronomyRequests(), SPANS);
  const copies = Math.ceil((WARM_UP + MEASURED) / originals.length);
  const bodies = [...freshCopies(originals, copies)].slice(0, WARM_UP + MEASURED);
  await buildCli();
  const disk = await steadily(bodies.slice(0, DISK_WRITES), ...appender(join(folder, 'appends')));
  const server = await startServer({ dataDir: join(folder, 'acknowledge') });
  const agent = new Agent({ keepAlive: true });
  try {
    const send = (body: Buffer) => post(`${server.url}/v1/traces`, agent, body);
    await send(bodies[0]);
    const stop = new AbortController();
    const [answers, merges] = await Promise.all([
      steadily(bodies.slice(1), send, () => stop.abort()),
      compactUntil(server, stop.signal),
    ]);
    await server.drained();
    const [[stored]] = (await server.query('SELECT count(*) FROM traces')).rows;
    if (stored !== bodies.length * SPANS)
      throw new Error(`${stored} of ${bodies.length * SPANS} spans were stored.`);
    return reportOf(answers.slice(0, -MEASURED), answers.slice(-MEASURED), merges, disk);
  } finally {
    agent.destroy();
    await server.stop();
  }
};

interface Interval {
  start: number;
  end: number;
}

function reportOf(first: Interval[], answers: Interval[], merges: Interval[], disk: Interval[]) {
  const [from, to] = [answers[0].start, answers.at(-1).end];
  const overlaps = merges.map(({ start, end }) => Math.max(0, Math.min(end, to) - Math.max(start, from)));
  const share = overlaps.reduce((sum, ms) => sum + ms, 0) / (to - from);
  if (share < leastCompactingShare)
    throw new Error(`Compaction ran for only ${whole(100 * share)}% of the time.`);
  const row = (label: string, intervals: Interval[]) => [
    label,
    whole(intervals.length),
    ...[0.5, 0.9, 0.99, 1].map((rank) => percentile(intervals, rank).toFixed(1)),
  ];
  const p99 = percentile(answers, 0.99);
  return {
    title: `Acknowledgement: ${PER_SECOND} requests of ${SPANS} spans a second, with compaction running ${whole(100 * share)}% of the time. Milliseconds`,
    table: [
      ['What', 'Count', 'p50', 'p90', 'p99', 'Slowest'],
      row('Lakelet', answers),
      row('Lakelet, just after starting', first),
      row('The idle disk: append and sync the same bytes', disk),
    ],
    targets: [
      { description: `Within ${mostMs} ms at p99`, found: `${p99.toFixed(1)} ms`, isMet: p99 <= mostMs },
    ],
  };
}

function percentile(intervals: Interval[], rank: number) {
  const times = intervals.map(({ start, end }) => end - start).sort((a, b) => a - b);
  return times[Math.ceil(rank * times.length) - 1];
}

/** Keeps to the rate whether or not earlier requests have been answered, so that a stall counts for all it delays. */
async function steadily(bodies: Buffer[], send: (body: Buffer) => unknown, onEnd: () => void) {
  const begin = performance.now();
  const timed = async (body: Buffer): Promise<Interval> => {
    const start = performance.now();
    await send(body);
    return { start, end: performance.now() };
  };
  const sent: Promise<Interval>[] = [];
  for (const [index, body] of bodies.entries()) {
    await setTimeout(Math.max(0, begin + (index * 1000) / PER_SECOND - performance.now()));
    sent.push(timed(body));
    // A failure is reported below, once all have been sent.
    sent[index].catch(() => {});
  }
  return Promise.all(sent).finally(onEnd);
}

function appender(path: string) {
  const file = openSync(path, 'w');
  const append = (body: Buffer) => {
    writeSync(file, body);
    fdatasyncSync(file);
  };
  return [append, () => closeSync(file)] as const;
}

function post(url: string, agent: Agent, body: Buffer) {
  return new Promise<void>((resolve, reject) => {
    const headers = { 'content-type': 'application/x-protobuf' };
    const sending = request(url, { method: 'POST', agent, headers }, async (response) => {
      const answer = await text(response);
      if (response.statusCode === 200) resolve();
      else reject(new Error(`The server answered ${response.statusCode}: ${answer}`));
    });
    sending.on('error', reject).end(body);
  });
}

/** Asks for one compaction after another, and returns the times of those that merged files. */
async function compactUntil(server: TestServer, signal: AbortSignal) {
  const merges: Interval[] = [];
  while (!signal.aborted) {
    const start = performance.now();
    const response = await server.post('/api/v1/logstream/traces/compact', {});
    if (!response.ok)
      throw new Error(`Compaction was answered with ${response.status}: ${await response.text()}`);
    if ((await response.json()).files_removed > 0) merges.push({ start, end: performance.now() });
    else await setTimeout(50);
  }
  return merges;
}
