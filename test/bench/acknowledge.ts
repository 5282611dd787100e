import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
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
const FLOOR_REQUESTS = 600;
const mostMs = 10;
/** Of the measured time. With less, the figure would not be one of a server whose compactor works. */
const leastCompactingShare = 0.5;

/** How long the local server takes to acknowledge requests that come at a steady rate, while it writes and compacts. */
export const acknowledgeBenchmark: Benchmark = async ({ folder }) => {
  const originals = regrouped(await astronomyRequests(), SPANS);
  const copies = Math.ceil((WARM_UP + MEASURED) / originals.length);
  const bodies = [...freshCopies(originals, copies)].slice(0, WARM_UP + MEASURED);
  await buildCli();
  const agent = new Agent({ keepAlive: true });
  const floor = await measureFloor(bodies.slice(0, FLOOR_REQUESTS), agent, join(folder, 'appends'));
  const server = await startServer({ dataDir: join(folder, 'acknowledge') });
  try {
    const send = (body: Buffer) => post(`${server.url}/v1/traces`, agent, body);
    await send(bodies[0]);
    const stop = new AbortController();
    const before = processorTicks();
    const [answers, merges] = await Promise.all([
      steadily(bodies.slice(1), send, () => stop.abort()),
      compactUntil(server, stop.signal),
    ]);
    const after = processorTicks();
    const stolenShare = (after.stolen - before.stolen) / (after.all - before.all);
    await server.drained();
    const [[stored]] = (await server.query('SELECT count(*) FROM traces')).rows;
    if (stored !== bodies.length * SPANS)
      throw new Error(`${stored} of ${bodies.length * SPANS} spans were stored.`);
    return reportOf(answers.slice(0, -MEASURED), answers.slice(-MEASURED), merges, floor, stolenShare);
  } finally {
    agent.destroy();
    await server.stop();
  }
};

interface Interval {
  start: number;
  end: number;
}

function reportOf(
  first: Interval[],
  answers: Interval[],
  merges: Interval[],
  floor: Interval[],
  stolenShare: number,
) {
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
    title: `Acknowledgement: ${PER_SECOND} requests of ${SPANS} spans a second, with compaction running ${whole(100 * share)}% of the time, and ${whole(100 * stolenShare)}% of the processors taken by the host. Milliseconds`,
    table: [
      ['What', 'Count', 'p50', 'p90', 'p99', 'Slowest'],
      row('Lakelet', answers),
      row('Lakelet, just after starting', first),
      row('An idle server that only appends and syncs', floor),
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

const floorServer = `
  const fs = require('node:fs');
  const file = fs.openSync(process.argv[1], 'w');
  const server = require('node:http').createServer((request, response) => {
    request.on('data', (chunk) => fs.writeSync(file, chunk));
    request.on('end', () => fs.fdatasync(file, () => response.end()));
  });
  server.listen(0, '127.0.0.1', () => console.log(server.address().port));`;

/** No durable acknowledgement can be quicker on this machine. The first hundred warm the server up. */
async function measureFloor(bodies: Buffer[], agent: Agent, path: string) {
  const child = spawn(process.execPath, ['-e', floorServer, path], { stdio: ['ignore', 'pipe', 'inherit'] });
  const url = `http://127.0.0.1:${Number.parseInt((await once(child.stdout, 'data'))[0], 10)}`;
  return (
    await steadily(
      bodies,
      (body) => post(url, agent, body),
      () => child.kill(),
    )
  ).slice(100);
}

/** A virtual machine's host may hold its processors back for many milliseconds. Only Linux tells. */
function processorTicks() {
  if (!existsSync('/proc/stat')) return { all: performance.now(), stolen: 0 };
  const ticks = readFileSync('/proc/stat', 'utf8').split(/\s+/).slice(1, 9).map(Number);
  return { all: ticks.reduce((sum, count) => sum + count), stolen: ticks[7] };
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
