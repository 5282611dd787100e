import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { buildCli } from '../../scripts/build-cli.ts';
import { startServer } from '../support/server.ts';
import type { Benchmark } from './harness.ts';
import { prepareData } from './queries/data.ts';
import { needlesIn, nowMs, type Question, questionsFor, volumeChart } from './queries/questions.ts';
import { times, whole } from './report.ts';

const ROUNDS = 7;
const mostChartShare = 0.02;

/** Everyday queries through the HTTP API, beside ClickHouse in this process. */
export const queriesBenchmark: Benchmark = async ({ folder }) => {
  const rows = Number(process.env.LAKELET_BENCH_ROWS ?? 10_000_000);
  const { dataDir, session, spans, lines } = await prepareData(
    process.env.LAKELET_BENCH_DATA ?? folder,
    rows,
  );
  await buildCli();
  const server = await startServer({ dataDir });
  try {
    const results: Awaited<ReturnType<typeof race>>[] = [];
    for (const question of questionsFor(needlesIn(session)))
      results.push(await race(question, server.url, session));
    const storedBytes = async (stream: string) =>
      (await (await server.request(`/api/v1/logstream/${stream}/stats`)).json()).storage.size;
    const peerBytes = (table: string) =>
      Number(
        session.query(`SELECT sum(bytes_on_disk) FROM system.parts WHERE active AND table LIKE '${table}%'`),
      );
    const [spanBytes, logBytes] = [await storedBytes('traces'), await storedBytes('logs')].map(
      Number.parseFloat,
    );
    const chartShare = results.find(({ name }) => name === volumeChart).bytesScanned / logBytes;
    const mean = (pick: (result: (typeof results)[number]) => number) =>
      Math.exp(results.reduce((sum, result) => sum + Math.log(pick(result)), 0) / results.length);
    const [ours, peer] = [mean((result) => result.ours), mean((result) => result.peer)];
    const row = (name: string, a: number, b: number) => [name, a.toFixed(1), b.toFixed(1), times(a / b)];
    const version = session.query('SELECT version()', 'TSV').trim();
    return {
      title: `Queries: ${whole(spans)} spans and ${whole(lines)} log lines, beside ClickHouse ${version}. Milliseconds, medians of ${ROUNDS}`,
      table: [
        ['Query', 'Lakelet', 'ClickHouse', 'Ratio'],
        ...results.map((result) => row(result.name, result.ours, result.peer)),
        row('Geometric mean', ours, peer),
        row(
          'Geometric mean of first runs',
          mean((result) => result.oursFirst),
          mean((result) => result.peerFirst),
        ),
        row('Stored bytes per span', spanBytes / spans, peerBytes('traces') / spans),
        row('Stored bytes per log line', logBytes / lines, peerBytes('logs') / lines),
      ],
      targets: [
        { description: 'No slower than ClickHouse', found: times(ours / peer), isMet: ours <= peer },
        {
          description: `The volume chart reads under ${mostChartShare * 100}% of the raw bytes`,
          found: `${(chartShare * 100).toFixed(2)}%`,
          isMet: chartShare < mostChartShare,
        },
      ],
    };
  } finally {
    session.close();
    await server.stop();
  }
};

/** Takes turns, so that a change in the machine's load falls on both. Times include parsing the JSON answer. */
async function race({ name, sql, lastMs, peer, tolerance = 0 }: Question, url: string, session) {
  const [start, end] = [nowMs - lastMs, nowMs];
  const range = lastMs && {
    start_time: new Date(start).toISOString(),
    end_time: new Date(end).toISOString(),
  };
  const peerRange = `Timestamp >= fromUnixTimestamp64Milli(${start}) AND Timestamp < fromUnixTimestamp64Milli(${end})`;
  const contenders = [
    () => ask(url, { sql, ...range }),
    ...peer.map((text) => async () => {
      const exact = `${text.replace('$range', peerRange)} SETTINGS output_format_json_quote_64bit_integers = 1`;
      return { rows: JSON.parse(session.query(exact, 'JSONCompact')).data };
    }),
  ];
  const timings = contenders.map((): number[] => []);
  const answers = [];
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, run] of contenders.entries()) {
      const startedAt = performance.now();
      answers[index] = await run();
      timings[index].push(performance.now() - startedAt);
    }
  }
  for (const other of answers.slice(1)) checkSame(name, answers[0].rows, other.rows, tolerance);
  const [ours, ...peers] = timings.map((all) => all.slice(1).sort((a, b) => a - b)[ROUNDS >> 1]);
  const [oursFirst, ...peersFirst] = timings.map(([first]) => first);
  const bytesScanned: number = answers[0].bytes_scanned;
  return {
    name,
    ours,
    peer: Math.min(...peers),
    oursFirst,
    peerFirst: Math.min(...peersFirst),
    bytesScanned,
  };
}

const agent = new Agent({ keepAlive: true });

async function ask(url: string, body: object) {
  const response = await new Promise<NodeJS.ReadableStream>((resolve, reject) => {
    request(`${url}/api/v1/query`, { method: 'POST', agent }, resolve)
      .on('error', reject)
      .end(JSON.stringify(body));
  });
  const answer = await json(response);
  if (!answer.rows) throw new Error(`Lakelet answered ${JSON.stringify(answer)}`);
  return answer;
}

function checkSame(name: string, ours: unknown[][], theirs: unknown[][], tolerance: number) {
  const isSame = (a: unknown, b: unknown) =>
    String(a) === String(b) || Math.abs(Number(a) / Number(b) - 1) < tolerance;
  const differing = ours.findIndex((row, at) => !row.every((value, i) => isSame(value, theirs[at]?.[i])));
  if (ours.length > 0 && ours.length === theirs.length && differing < 0) return;
  const shown = JSON.stringify([ours[differing], theirs[differing]]);
  throw new Error(`${name}: Lakelet gave ${ours.length} rows and ClickHouse ${theirs.length}. ${shown}`);
}
