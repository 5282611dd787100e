import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, it, onTestFinished } from 'vitest';
import { probeAsProtobuf } from '../../cli/verify/probe.ts';
import { logsRequest } from '../support/server-logs.ts';
import { useDeployment } from './use-deployment.ts';

const protobuf = { 'content-type': 'application/x-protobuf' };
const gzip = { 'content-encoding': 'gzip' };
const logAsProtobuf = (body: string) => probeAsProtobuf({ body, timeNs: BigInt(Date.now()) * 1_000_000n });

describe.each(['http', 'rest'] as const)('behind the %s API', (variant) => {
  const lakelet = useDeployment(variant);
  const post = (stream: string, body: Uint8Array, headers: Record<string, string>) =>
    lakelet.request('/v1/logs', { method: 'POST', body, headers: { 'x-p-stream': stream, ...headers } });
  const stored = async (stream: string) => {
    await lakelet.drained();
    return lakelet.column(`SELECT body FROM ${stream} ORDER BY 1`, { engine: 'duckdb' });
  };

  it('the health routes need no key and call no AWS service', async () => {
    for (const path of ['liveness', 'readiness']) {
      expect((await fetch(`${lakelet.apiUrl}/api/v1/${path}`)).status).toBe(200);
    }
    expect(lakelet.account.calls).toEqual([]);
  });

  it.each([
    ['/v1/logs', logsRequest(['a'])],
    ['/api/v1/query', { sql: 'SELECT 1', engine: 'duckdb' }],
  ])('%s takes the key in each of its forms, and nothing else', async (path, json) => {
    const statusWith = async (headers: Record<string, string>) => {
      const init = {
        method: 'POST',
        body: JSON.stringify(json),
        headers: { 'content-type': 'application/json', ...headers },
      };
      return (await fetch(lakelet.apiUrl + path, init)).status;
    };
    const forms = (key: string) => [
      { Authorization: `Bearer ${key}` },
      { 'X-API-Key': key },
      { Authorization: `Basic ${btoa(`any:${key}`)}` },
    ];
    for (const headers of forms(lakelet.adminKey)) expect(await statusWith(headers)).toBe(200);
    for (const headers of [{}, ...forms('wrong')]) expect(await statusWith(headers)).toBe(401);
  });

  it('protobuf, gzipped protobuf and JSON arrive intact', async () => {
    const plain = await post('intact', logAsProtobuf('1 é😀'), protobuf);
    expect([plain.status, plain.headers.get('content-type'), await plain.text()]).toEqual([
      200,
      protobuf['content-type'],
      '',
    ]);
    expect((await post('intact', gzipSync(logAsProtobuf('2 é😀')), { ...protobuf, ...gzip })).status).toBe(
      200,
    );
    await lakelet.accept('intact', logsRequest(['3 é😀']));
    expect(await stored('intact')).toEqual(['1 é😀', '2 é😀', '3 é😀']);
  });

  it(
    variant === 'rest' ? 'gzipped JSON is stored' : 'gzipped JSON is refused, with what to change',
    async () => {
      const body = gzipSync(JSON.stringify(logsRequest(['a'])));
      const response = await post('gzipped', body, { 'content-type': 'application/json', ...gzip });
      if (variant === 'rest') return expect([response.status, await stored('gzipped')]).toEqual([200, ['a']]);
      expect([response.status, (await response.json()).message]).toEqual([
        400,
        expect.stringMatching(/protobuf.*REST/is),
      ]);
    },
  );

  it("4.5 MB of protobuf fits Lambda's payload, and 4.8 MB does not", async () => {
    const ofSize = (bytes: number) => logAsProtobuf(randomBytes(bytes / 2).toString('hex'));
    expect((await post('large', ofSize(4_500_000), protobuf)).status).toBe(200);
    expect((await post('large', ofSize(4_800_000), protobuf)).status).toBe(413);
    await lakelet.drained();
    expect(await lakelet.column('SELECT length(body) FROM large')).toEqual([4_500_000]);
  });

  it('a throttled function gives 503, which clients retry', async () => {
    lakelet.functions.ingest.throttled = true;
    onTestFinished(() => {
      lakelet.functions.ingest.throttled = false;
    });
    expect((await post('logs', logAsProtobuf('a'), protobuf)).status).toBe(503);
  });

  it('a binary answer arrives intact', async () => {
    const response = await lakelet.sendJson('POST', '/api/v1/query', {
      sql: "SELECT 'é' AS text, 255 AS n",
      format: 'arrow',
    });
    const [row] = tableFromIPC(await response.arrayBuffer()).toArray();
    expect([row.text, Number(row.n)]).toEqual(['é', 255]);
  });

  it('a stream name that needs escapes works in a header and in a path', async () => {
    await lakelet.accept('журнал', logsRequest(['a']));
    expect(await lakelet.call('GET', '/api/v1/logstream/журнал/settings')).toMatchObject({
      dropRetries: true,
    });
  });

  it.each(['/nothing', '/v1', '/v1/nothing', '/api/v1/nothing'])(
    'Lakelet, not the gateway, answers for %s',
    async (path) => {
      const response = await lakelet.request(path);
      expect([response.status, await response.text()]).toEqual([
        404,
        expect.stringContaining('Nothing is served'),
      ]);
    },
  );
});
