import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { encode, firehoseBody, firehoseHeaders, labelsOf, snappy } from '../protocols/wire.ts';
import { useDeployment } from './use-deployment.ts';

describe.each(['http', 'rest'] as const)('behind the %s API', (variant) => {
  const lakelet = useDeployment(variant);

  it('Prometheus, Loki clients and Firehose are stored', async () => {
    const headers = { 'content-type': 'application/x-protobuf' };
    const series = [{ labels: labelsOf({ __name__: 'up' }), samples: [{ value: 1, timestamp: Date.now() }] }];
    const streams = [
      { labels: '{app="shop"}', entries: [{ timestamp: { seconds: 1790000000 }, line: 'é' }] },
    ];
    const deliver = (key: string) =>
      fetch(`${lakelet.apiUrl}/api/v1/ingest`, {
        method: 'POST',
        headers: firehoseHeaders('first', { Authorization: `Bearer ${key}` }),
        body: firehoseBody('first', [gzipSync('a line')]),
      });
    const responses = [
      await lakelet.request('/prometheus/api/v1/write', {
        method: 'POST',
        headers: { ...headers, 'content-encoding': 'snappy' },
        body: snappy(encode('Write1', { series })),
      }),
      await lakelet.request('/loki/api/v1/push', {
        method: 'POST',
        headers,
        body: snappy(encode('Push', { streams })),
      }),
      await deliver(lakelet.adminKey),
      await deliver('wrong'),
    ];
    expect(responses.map(({ status }) => status)).toEqual([204, 204, 200, 401]);
    expect(await responses[3].json()).toMatchObject({ requestId: 'first', errorMessage: expect.any(String) });
    await lakelet.drained();
    const sql = 'SELECT metric_name, body, message FROM metrics CROSS JOIN logs CROSS JOIN firehose';
    expect((await lakelet.query(sql, { engine: 'duckdb' })).rows).toEqual([['up', 'é', 'a line']]);
  });

  it('a page may ask without a key, and can read a refusal', async () => {
    const headers = { origin: 'https://shop.example.com', 'access-control-request-method': 'POST' };
    for (const [method, status] of [
      ['OPTIONS', 204],
      ['POST', 401],
    ] as const) {
      const response = await fetch(`${lakelet.apiUrl}/api/v1/logstream/web`, { method, headers });
      expect([response.status, response.headers.get('access-control-allow-origin')]).toEqual([status, '*']);
    }
  });
});
