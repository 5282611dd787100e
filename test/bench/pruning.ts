import { createHash, randomUUID } from 'node:crypto';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { encodeRequest } from '../support/otlp-reference.ts';
import { startServer, type TestServer } from '../support/server.ts';
import type { Benchmark } from './harness.ts';
import { times, whole } from './report.ts';

const FILES = 200;
const ROWS_PER_FILE = 2500;
const FRESH_ROWS_PER_FILE = 50;
const LOOKUPS = 40;
const SHORT_HISTORY_DAYS = 40;
const TIMED_QUERIES = 300;
const DAY_MS = 86_400_000;

const hex = (seed: string) => createHash('md5').update(seed).digest('hex');
const traceIdOf = (file: number, row: number) => hex(`trace ${file} ${row >> 3}`);
/** Scattered over 90 million, so that no file has a range of its own. */
const orderOf = (file: number, row: number) =>
  10_000_000 + (Number.parseInt(hex(`order ${file} ${row}`).slice(0, 12), 16) % 90_000_000);
const exceptionOf = (file: number) =>
  `${hex(`class ${file}`)
    .slice(0, 7)
    .replace(/\d/g, (digit) => 'klmnoprstu'[digit])}Exception`;

function bodyOf(file: number, row: number) {
  if (row === 1) return `unhandled com.shop.${exceptionOf(file)} in checkout`;
  return [
    `order ORD-${orderOf(file, row)} paid in ${row % 900} ms`,
    `GET /api/cart/${hex(`cart ${file} ${row}`)} 200`,
    `retrying after java.net.SocketTimeoutException, attempt ${row % 5}`,
    `cache hit for product ${row % 300}`,
  ][row % 4];
}

/** One request, whose rows lie in the ten minutes before `endMs`. */
async function send(
  server: TestServer,
  signal: 'logs' | 'traces',
  stream: string,
  file: number,
  rows: number,
  endMs: number,
) {
  const records = Array.from({ length: rows }, (_, row) => {
    const time = `${endMs - Math.floor((row * 600_000) / rows)}000000`;
    const ids = { traceId: traceIdOf(file, row), spanId: hex(`span ${file} ${row}`).slice(16) };
    return signal === 'logs'
      ? {
          ...ids,
          timeUnixNano: time,
          severityText: row % 4 === 2 ? 'WARN' : 'INFO',
          body: { stringValue: bodyOf(file, row) },
        }
      : { ...ids, name: `step ${row % 8}`, startTimeUnixNano: time, endTimeUnixNano: time };
  });
  const request =
    signal === 'logs'
      ? { resourceLogs: [{ scopeLogs: [{ logRecords: records }] }] }
      : { resourceSpans: [{ scopeSpans: [{ spans: records }] }] };
  const response = await server.request(`/v1/${signal}`, {
    method: 'POST',
    headers: { 'content-type': 'application/x-protobuf', 'x-p-stream': stream },
    body: encodeRequest(signal, 'protobuf', request),
  });
  if (response.status !== 200)
    throw new Error(`Ingest answered ${response.status}: ${await response.text()}`);
}

/** A file for each of so many days, up to `endMs`. */
async function fill(
  server: TestServer,
  signal: 'logs' | 'traces',
  stream: string,
  days: number,
  rows: number,
  endMs: number,
) {
  for (let file = 0; file < days; file++)
    await send(server, signal, stream, file, rows, endMs - file * DAY_MS);
  await server.drained();
}

async function compact(server: TestServer, stream: string) {
  const response = await server.post(`/api/v1/logstream/${stream}/compact`, {});
  if (response.status !== 200)
    throw new Error(`Compaction answered ${response.status}: ${await response.text()}`);
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function timed(server: TestServer, sql: string, fields: Record<string, unknown>) {
  const start = performance.now();
  const answer = await server.query(sql, fields);
  if (answer.rows.length === 0) throw new Error(`${sql} found nothing for ${JSON.stringify(fields)}.`);
  return { ...answer, ms: performance.now() - start };
}

const lookups = [
  ['Spans of a trace', 'traces', 'trace_id = ?', (file) => traceIdOf(file, 8)],
  ['Logs of a trace', 'logs', 'trace_id = ?', (file) => traceIdOf(file, 8)],
  ['An order number', 'logs', 'body LIKE ?', (file) => `%${orderOf(file, 4)}%`],
  ['A hex id', 'logs', 'strpos(body, ?) > 0', (file) => hex(`cart ${file} 5`)],
  ["An exception's name", 'logs', 'body ILIKE ?', (file) => `%${exceptionOf(file).toUpperCase()}%`],
] as const;

async function measureLookups(server: TestServer, prefix: string, state: string) {
  const results = [];
  for (const [name, signal, condition, paramOf] of lookups) {
    const from = `FROM ${prefix}${signal}`;
    const { files_scanned: total } = await server.query(`SELECT max(span_id) ${from}`);
    if (total !== FILES) throw new Error(`${prefix}${signal} has ${total} files, not ${FILES}.`);
    const answers = [];
    for (let index = 0; index < LOOKUPS; index++) {
      const params = [paramOf((index * FILES) / LOOKUPS)];
      answers.push(await timed(server, `SELECT * ${from} WHERE ${condition}`, { params }));
    }
    const files = answers.map((answer) => answer.files_scanned);
    const ms = median(answers.map((answer) => answer.ms));
    results.push({ name: `${name}, ${state}`, files: median(files), most: Math.max(...files), ms });
  }
  return results;
}

/** The two streams take turns, so that a change in the machine's load falls on both alike. */
async function measureRecent(server: TestServer, endMs: number) {
  const range = {
    start_time: new Date(endMs - 900_000).toISOString(),
    end_time: new Date(endMs + 1).toISOString(),
  };
  const samples: number[][] = [[], []];
  for (let round = 0; round < TIMED_QUERIES; round++) {
    for (const [index, stream] of ['short_history', 'long_history'].entries()) {
      const sql = `SELECT p_timestamp, body FROM ${stream} WHERE severity_text = 'WARN' ORDER BY p_timestamp DESC LIMIT 20`;
      samples[index].push((await timed(server, sql, range)).ms);
    }
  }
  return samples.map(median);
}

/** The bytes of a stream's files whose names match, as a share of its live data files'. */
async function shareOf(server: TestServer, stream: string, name: RegExp) {
  const tables = join(server.dataDir, 'tables');
  const paths = (await readdir(tables, { recursive: true })).filter(
    (path) => path.startsWith(`${stream}-`) && name.test(path),
  );
  const sizes = await Promise.all(paths.map(async (path) => (await stat(join(tables, path))).size));
  const { bytes_scanned: dataBytes } = await server.query(`SELECT max(span_id) FROM ${stream}`);
  return `${((100 * sizes.reduce((sum, size) => sum + size, 0)) / dataBytes).toFixed(1)}%`;
}

/** Through the HTTP API of one local server. */
export const pruningBenchmark: Benchmark = async ({ folder }) => {
  const server = await startServer({ dataDir: join(folder, `pruning-${randomUUID()}`) });
  try {
    // Yesterday's noon, so that no request's rows straddle two days.
    const endMs = Date.now() - (Date.now() % DAY_MS) - DAY_MS / 2;
    const signals = ['traces', 'logs'] as const;
    for (const signal of signals)
      await fill(server, signal, `fresh_${signal}`, FILES, FRESH_ROWS_PER_FILE, endMs);
    const found = await measureLookups(server, 'fresh_', 'just written');
    for (const signal of signals) {
      await fill(server, signal, signal, FILES, ROWS_PER_FILE, endMs);
      await compact(server, signal);
    }
    found.push(...(await measureLookups(server, '', 'compacted')));

    await fill(server, 'logs', 'short_history', SHORT_HISTORY_DAYS, 200, endMs);
    await fill(server, 'logs', 'long_history', 10 * SHORT_HISTORY_DAYS, 200, endMs);
    const [short, long] = await measureRecent(server, endMs);

    const most = Math.max(...found.map((result) => result.most));
    const sizes = `The indexes of compacted logs take ${await shareOf(server, 'logs', /\.words\./)} of the data's size for words and ${await shareOf(server, 'logs', /\.trace-ids\./)} for trace ids`;
    return {
      title: `Pruning: ${LOOKUPS} lookups each, with no time range, in ${FILES} files of ${FRESH_ROWS_PER_FILE} rows (just written) or ${whole(ROWS_PER_FILE)} (compacted). ${sizes}`,
      table: [
        ['Query', 'Files read, median', 'At most', 'ms, median'],
        ...found.map(({ name, files, most, ms }) => [name, whole(files), whole(most), ms.toFixed(1)]),
        [`The last 15 minutes of ${SHORT_HISTORY_DAYS} days`, '', '', short.toFixed(1)],
        [`The last 15 minutes of ${10 * SHORT_HISTORY_DAYS} days`, '', '', long.toFixed(1)],
      ],
      targets: [
        {
          description: `A trace or a rare word reads at most 3 files of ${FILES}`,
          found: `${most}`,
          isMet: most <= 3,
        },
        {
          description: 'Ten times the history takes at most 1.2 times as long',
          found: times(long / short),
          isMet: long / short <= 1.2,
        },
      ],
    };
  } finally {
    await server.stop();
  }
};
