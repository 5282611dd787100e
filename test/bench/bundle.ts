import { execFile } from 'node:child_process';
import { mkdir, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { bundleFunction } from '../../infra/bundling/bundle-function.ts';
import type { Benchmark } from './harness.ts';
import { whole } from './report.ts';

const LOADS = 9;
const mostMs = 300;
const queryEngine = /duckdb|athena|shared\/(sql|query)\//;

/** With no key it is refused, but only after the routes and the AWS clients have been made. */
const firstEvent = { httpMethod: 'POST', resource: '/v1/logs' };

const script = `
const mark = () => ({ ms: performance.now(), cpuMs: Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1000 });
const start = mark();
const { handler } = await import('./index.mjs');
const loaded = mark();
const { statusCode } = await handler(${JSON.stringify(firstEvent)}, { getRemainingTimeInMillis: () => 6e4 });
console.log(JSON.stringify({ start, loaded, answered: mark(), statusCode }));`;

/** No call is made. Were there one, it would go to a closed port on this machine. */
const nowhere = 'http://127.0.0.1:9';
const env = Object.fromEntries([
  ['AWS_ENDPOINT_URL', nowhere],
  ['AWS_EC2_METADATA_DISABLED', 'true'],
  ['AWS_REGION', 'us-east-1'],
  ...['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY'].map((name) => [name, 'dummy']),
  ...['BUCKET', 'ADMIN_KEY_SECRET_ARN', 'DATABASE', 'WORKGROUP'].map((name) => [`LAKELET_${name}`, 'x']),
  ...['QUEUE', 'DEAD_LETTER_QUEUE', 'JOB_QUEUE', 'WEBSOCKET'].map((name) => [`LAKELET_${name}_URL`, nowhere]),
]);

/** The ingest function's bundle, as the construct builds it, loaded by one new process after another. */
export const bundleBenchmark: Benchmark = async ({ folder }) => {
  const cwd = join(folder, 'ingest-bundle');
  await mkdir(cwd);
  bundleFunction('ingest', 'arm64', cwd);
  const files = await Promise.all((await readdir(cwd)).map((name) => readFile(join(cwd, name))));
  const modules = files.flatMap((bytes) => bytes.toString().match(/^\/\/ \S+\.[cm]?[jt]s$/gm) ?? []);
  if (modules.length === 0) throw new Error('The bundle does not name its modules.');
  const engineModules = modules.filter((path) => queryEngine.test(path)).length;

  const loads = [];
  for (let run = 0; run < LOADS; run++) loads.push(await load(cwd));
  const median = (until: string, clock: string) =>
    loads.map((marks) => marks[until][clock] - marks.start[clock]).sort((a, b) => a - b)[LOADS >> 1];
  const row = (label: string, until: string) => [
    label,
    whole(median(until, 'ms')),
    whole(median(until, 'cpuMs')),
  ];
  const loadMs = median('loaded', 'ms');
  const kilobytes = files.reduce((sum, bytes) => sum + bytes.length, 0) / 1000;
  return {
    title: `The ingest bundle: ${whole(kilobytes)} kB in ${whole(modules.length)} modules. Medians of ${LOADS} new processes`,
    table: [
      ['From the start of the import', 'Milliseconds', 'CPU milliseconds'],
      row('Until it is loaded', 'loaded'),
      row('Until it has refused a first request', 'answered'),
    ],
    targets: [
      { description: `Loads in under ${mostMs} ms`, found: `${whole(loadMs)} ms`, isMet: loadMs < mostMs },
      {
        description: 'Holds no query engine',
        found: `${engineModules} such modules`,
        isMet: engineModules === 0,
      },
    ],
  };
};

async function load(cwd: string) {
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], {
    cwd,
    env,
  });
  const marks = JSON.parse(stdout.trim().split('\n').at(-1));
  if (marks.statusCode !== 401) throw new Error(`The bundle answered ${marks.statusCode}: ${stdout}`);
  return marks;
}
