import { execFile } from 'node:child_process';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ingestLimits } from '../../shared/limits.ts';
import { runLakelet, startServer, type TestServer } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { rawConnection } from './raw-http.ts';

async function statusFor(server: TestServer, headers: Record<string, string>) {
  const client = await rawConnection(server.port);
  await client.writeHead('GET /api/v1/pipeline', headers);
  const answer = await client.until(/}$/);
  client.socket.destroy();
  return Number(answer.split(' ')[1]);
}

/** Runs the lines that the server printed, as a user who pastes them would. */
async function expectPrintedLinesToWork(server: TestServer, env = {}) {
  const [send, query, sdk] = server.output.stdout.split('\n').filter((line) => line.startsWith('  '));
  const shell = async (line: string) =>
    (await promisify(execFile)('sh', ['-c', line], { env: { PATH: process.env.PATH, ...env } })).stdout;
  expect(await shell(send)).toBe('{}');
  await server.waitForRows('logs', 1);
  expect(JSON.parse(await shell(query)).rows).toEqual([[expect.any(String), 'hello']]);

  const exporter = `
    const { OTLPLogExporter } = require("@opentelemetry/exporter-logs-otlp-proto");
    const { LoggerProvider, SimpleLogRecordProcessor } = require("@opentelemetry/sdk-logs");
    const provider = new LoggerProvider({ processors: [new SimpleLogRecordProcessor(new OTLPLogExporter())] });
    provider.getLogger("test").emit({ body: "from an SDK" });
    provider.shutdown();`;
  await shell(`${sdk} && test -n "$OTEL_EXPORTER_OTLP_ENDPOINT" && "${process.execPath}" -e '${exporter}'`);
  await server.waitForRows('logs', 2);
}

describe('a server with no key', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startServer();
  });
  afterAll(() => server.stop());

  it('prints lines that send and query', () => expectPrintedLinesToWork(server));

  it('is ready', async () => {
    expect((await server.request('/api/v1/readiness')).status).toBe(200);
  });

  it('keeps a folder that mirrors a bucket', async () => {
    await server.post('/v1/logs', logsRequest(['one']), { 'x-p-stream': 'mirrored' });
    await server.drained();
    expect((await readdir(server.dataDir)).sort()).toEqual(['_local', 'streams', 'tables']);
    expect(await readdir(join(server.dataDir, '_local/queue'))).toEqual([]);
  });

  it.each([
    [200, { host: 'LOCALHOST:9' }],
    [200, { host: '[::1]:9' }],
    [200, { host: '127.0.0.1:9', origin: 'http://localhost:9' }],
    [403, { host: 'shop.example:9' }],
    [403, { host: '127.0.0.1.example' }],
    [403, { host: 'localhost.example' }],
    [403, { origin: 'https://shop.example' }],
    [403, { origin: 'null' }],
    [403, { host: 'localhost:9', origin: 'http://localhost:3000' }],
  ])('answers %i to the headers %j', async (status, headers) => {
    expect(await statusFor(server, headers)).toBe(status);
  });

  it('answers a compaction when it is done', async () => {
    for (const body of ['a', 'b']) {
      await server.post('/v1/logs', logsRequest([body], Date.UTC(2026, 0)), { 'x-p-stream': 'small' });
      await server.drained();
    }
    expect((await server.post('/api/v1/logstream/small/compact', {})).status).toBe(200);
    expect(await server.query('SELECT body FROM small')).toMatchObject({ total_rows: 2, files_scanned: 1 });
  });

  it('gets its 413 to fetch', async () => {
    const body = Buffer.alloc(ingestLimits.maxBodyBytes + 1);
    const headers = { 'content-type': 'application/x-protobuf' };
    expect((await server.request('/v1/traces', { method: 'POST', headers, body })).status).toBe(413);
  });

  it('answers lakelet status and lakelet redrive', async () => {
    await server.drained();
    const run = async (...args: string[]) => (await runLakelet([...args, '--endpoint', server.url])).stdout;
    expect(await run('status')).toMatch(/Waiting +0 batches\nLag +none\nDead letters +0\n$/);
    expect(JSON.parse(await run('status', '--json'))).toEqual({
      waiting: 0,
      oldest_age_ms: 0,
      dead_letters: 0,
    });
    expect(await run('redrive')).toBe('There are no dead letters.\n');
  });
});

describe('a server with a key', () => {
  const env = { LAKELET_ADMIN_KEY: 'a-secret-key' };
  let server: TestServer;
  beforeAll(async () => {
    server = await startServer({ env });
  });
  afterAll(() => server.stop());

  it('prints lines that send and query, and never the key', async () => {
    await expectPrintedLinesToWork(server, env);
    expect(server.output.stdout + server.output.stderr).not.toContain(env.LAKELET_ADMIN_KEY);
  });

  it.each([
    [200, 'GET', '/'],
    [200, 'GET', '/api/v1/liveness'],
    [200, 'GET', '/api/v1/readiness'],
    [401, 'POST', '/v1/logs'],
    [401, 'POST', '/api/v1/query'],
    [401, 'GET', '/api/v1/pipeline'],
    [401, 'POST', '/api/v1/pipeline/redrive'],
    [401, 'POST', '/api/v1/logstream/logs/compact'],
  ])('answers %i to %s %s with no key', async (status, method, path) => {
    expect((await fetch(server.url + path, { method })).status).toBe(status);
  });

  it('takes any Host, as behind a proxy', async () => {
    expect(await statusFor(server, { host: 'lake.example', 'x-api-key': env.LAKELET_ADMIN_KEY })).toBe(200);
  });

  it('tells a command what is wrong with its key', async () => {
    const status = (key?: string) => runLakelet(['status', '--endpoint', server.url], { LAKELET_KEY: key });
    expect((await status()).stderr).toMatch('needs a key. Put it in LAKELET_KEY.');
    expect((await status('wrong')).stderr).toMatch('refused the key in LAKELET_KEY.');
    expect((await status(env.LAKELET_ADMIN_KEY)).status).toBe(0);
  });
});
