import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { ApiKeys } from '../../shared/auth/api-keys.ts';
import { lakeIn } from '../query/lake.ts';
import { mockAthena } from '../query/mock-athena.ts';
import { eventually, runLakelet, spawnLakelet, startServer } from '../support/server.ts';
import { GatedStore, testFolder } from './scene.ts';

const store = new GatedStore();
const lake = lakeIn(store);
const methods = new Set();

/** As much of S3 as a reader uses, for the bucket `lake`. */
const s3 = createServer(async (request, response) => {
  methods.add(request.method);
  const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
  const [, bucket, key] = /^\/([^/]+)\/?(.*)$/.exec(decodeURIComponent(pathname));
  const missing = (code) =>
    response
      .writeHead(404)
      .end(`<Error><Code>${code}</Code><Message>There is no such thing.</Message></Error>`);
  if (bucket !== 'lake') return missing('NoSuchBucket');
  if (!key) {
    let contents = '';
    for await (const it of store.list(searchParams.get('prefix'), searchParams.get('start-after') ?? ''))
      contents += `<Contents><Key>${it.key}</Key><Size>${it.size}</Size><LastModified>${new Date(it.modifiedAt).toISOString()}</LastModified></Contents>`;
    return response.end(`<ListBucketResult>${contents}</ListBucketResult>`);
  }
  const range = request.headers.range?.match(/\d+/g).map(Number);
  const bytes = range ? await store.getRange(key, range[0], range[1] + 1) : (await store.get(key))?.bytes;
  return bytes ? response.end(bytes) : missing('NoSuchKey');
});
await once(s3.listen(0, '127.0.0.1'), 'listening');
afterAll(() => void s3.close().closeAllConnections());

const env = {
  AWS_ENDPOINT_URL: `http://127.0.0.1:${s3.address().port}`,
  AWS_REGION: 'us-east-1',
  AWS_ACCESS_KEY_ID: 'testing',
  AWS_SECRET_ACCESS_KEY: 'testing',
  AWS_EC2_METADATA_DISABLED: 'true',
  LAKELET_ADMIN_KEY: 'the-key-of-this-node',
};
const row = (body: string) => [{ p_time_ns: BigInt(Date.now()) * 1_000_000n, body }];

async function startNode(dataDir: string, args = [], more = {}) {
  const flags = ['--no-grpc', '--bucket', 's3://lake', '--hot-tier-size', '1MiB', ...args];
  const node = await startServer({ env: { ...env, ...more }, dataDir, args: flags });
  onTestFinished(async () => void (await node.kill()));
  return node;
}

test('a node prefetches, answers, changes nothing, and keeps its cache when it is killed', async () => {
  await lake.write('logs', row('a'), row('b'));
  await lake.streams.updateSettings('logs', { hotTierBytes: 100_000 });
  const { text: viewer } = await new ApiKeys(store).create({
    name: 'viewer',
    role: 'viewer',
    createdBy: 'admin',
  });
  const dataDir = testFolder();
  const node = await startNode(dataDir);
  const cache = async (of) => (await of.request('/api/v1/hottier')).json();
  await eventually(async () => (await cache(node)).bytes_fetched > 0 && store.inFlight === 0, 'the prefetch');
  await lake.write('logs', row('c'));
  const sql = 'SELECT body FROM logs ORDER BY 1';
  expect(await node.query(sql)).toMatchObject({ rows: [['a'], ['b'], ['c']], engine_reason: 'only_engine' });

  const asViewer = { authorization: `Bearer ${viewer}` };
  expect((await node.request('/api/v1/logstream/logs/hottier', { headers: asViewer })).status).toBe(200);
  expect((await node.post('/api/v1/query', { sql }, asViewer)).status).toBe(403);
  for (const [method, path] of [
    ['POST', '/v1/logs'],
    ['POST', '/api/v1/keys'],
    ['PUT', '/api/v1/logstream/logs/hottier'],
    ['DELETE', '/api/v1/logstream/logs'],
    ['GET', '/api/v1/pipeline'],
  ]) {
    const response = await node.request(path, { method });
    expect([response.status, await response.text()]).toEqual([403, expect.stringContaining('only reads')]);
  }
  expect([...methods]).toEqual(['GET']);

  await node.kill();
  const athena = await mockAthena({ rows: [['77']] });
  onTestFinished(athena.close);
  const flags = ['--athena-database', 'db', '--athena-workgroup', 'group'];
  const restarted = await startNode(dataDir, flags, { AWS_ENDPOINT_URL_ATHENA: athena.endpoint });
  expect(await restarted.query(sql)).toMatchObject({ total_rows: 3, engine_reason: 'fits' });
  expect(await cache(restarted)).toMatchObject({ size_bytes: 2 ** 20, hits: 3, bytes_fetched: 0 });
  expect((await restarted.query('SELECT count(*) FROM logs', { engine: 'athena' })).rows).toEqual([[77]]);
  expect(athena.inputsOf('StartQueryExecution')).toMatchObject([{ WorkGroup: 'group' }]);
  expect(await restarted.stop()).toMatchObject({ status: 0 });
});

test.each([
  ['--bucket s3://lake/tables', 'no path after it'],
  ['--bucket s3://lake --demo', 'cannot be used with'],
  ['--bucket s3://lake --athena-database db', 'both --athena-database and --athena-workgroup'],
  ['--bucket s3://lake --hot-tier-latest-minutes 0', 'from 1 to 10080'],
  ['--bucket s3://lake --hot-tier-latest-minutes=-5', 'from 1 to 10080'],
  ['--bucket s3://lake --hot-tier-concurrency 41', 'from 1 to 40'],
  ['--bucket s3://lake --hot-tier-chunk-size 1KiB', 'from 64KiB to 64MiB'],
  ['--bucket s3://lake --hot-tier-size 5PB', 'Choose a smaller --hot-tier-size'],
  ['--bucket s3://other', 'Cannot read s3://other: There is no such thing.'],
  ['--hot-tier-size 1GiB', '--hot-tier-size needs --bucket'],
])('%s is refused, and not corrected', async (flags, message) => {
  const { status, stderr } = await runLakelet(
    ['serve', '--port', '0', '--data-dir', testFolder(), ...flags.split(' ')],
    env,
  );
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
});

test.each([
  [false, []],
  [true, ['--bucket', 's3://lake', '--hot-tier-size', '1MiB']],
])('the AWS SDK is loaded (%s) only by a node', async (isLoaded, flags) => {
  const probe = join(testFolder(), 'probe.cjs');
  writeFileSync(
    probe,
    "process.on('exit', () => console.log('SDK', /@aws-sdk/.test(Object.keys(require.cache))))",
  );
  const args = ['serve', '--port', '0', '--no-grpc', '--data-dir', testFolder(), ...flags];
  const { child, output, ended } = spawnLakelet(args, { ...env, NODE_OPTIONS: `--require ${probe}` });
  await eventually(() => output.stdout.includes('listening'), 'the start');
  child.kill('SIGTERM');
  expect((await ended).stdout).toContain(`SDK ${isLoaded}`);
});
