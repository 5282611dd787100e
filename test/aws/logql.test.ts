import { expect, it } from 'vitest';
import { at, hour, shop } from '../logql/scene.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

it('LogQL gives the same answers on Trino and on DuckDB', async () => {
  // Lines of one nanosecond, which UTF-8 and UTF-16 would order differently, and one that folds to "PASS".
  const ties = { stream: { app: 'ties' }, values: ['😀', 'ｚ', 'paſs', 'Z'].map((line) => [at(300), line]) };
  expect((await lakelet.sendJson('POST', '/loki/api/v1/push', { streams: [...shop, ties] })).status).toBe(
    204,
  );
  await lakelet.drained();
  const all = '{app=~"shop|auth|ties"}';
  for (const [path, query, size] of [
    ['query_range', `${all} != "GET"`, 1],
    ['query_range', `${all} |~ "(?i)timeout|PASS" | logfmt`, 3],
    ['query_range', `sum by (detected_level) (bytes_over_time(${all} | pod!="b" [90s]))`, 3],
    [
      'query_range',
      `quantile_over_time(0.5, ${all} | json | method=~"GET|POST" | unwrap status [5m]) by (method)`,
      2,
    ],
    ['index/volume_range', '{env=~"p.*|dev"}', 2],
  ] as const) {
    const [trino, duckdb] = await Promise.all(
      ['athena', 'duckdb'].map(async (engine) => {
        const parameters = new URLSearchParams({ ...hour, query, engine, step: '60', limit: '3' });
        const headers = { authorization: `Bearer ${lakelet.adminKey}` };
        return (await fetch(`${lakelet.apiUrl}/loki/api/v1/${path}?${parameters}`, { headers })).text();
      }),
    );
    expect(trino).toBe(duckdb);
    expect([query, JSON.parse(trino).data.result.length]).toEqual([query, size]);
  }
});
