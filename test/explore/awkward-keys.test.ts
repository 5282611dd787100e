import { beforeAll, expect, it } from 'vitest';
import { connector, take } from '../live/following.ts';
import { useScene } from './scene.ts';
import { at, keyValues, logsRequest, metricsRequest, point, spansRequest, traceId } from './telemetry.ts';

const scene = useScene();

/** Keys that are no bare name in SQL, that take one another's column, or that our own SQL uses as an alias. */
const keys = [
  ...['2fa', '404', '2.a', '2_a', 'A.b', 'a_b', 'Up', 'up', 'größe', '温度', '湿度', 'a"b', "a'b"],
  ...['select', 'order', 'null', 'true', 'current_date', 'interval', 'value', 'count', 'p_row'],
  ...['t', 'v', 'n', 'id', 'ms', 'c0', 'step', 'total', 'place', 'label0', 'amount', 'name', 'kind'],
];
const attributes = Object.fromEntries(keys.map((key, index) => [key, `x${index}`]));
const values = Object.values(attributes);
const q = keys.map((key) => `${JSON.stringify(`attributes.${key}`)}=${attributes[key]}`).join(' ');
const range = { start_time: at(0), end_time: at(60_000) };
const period = { start: at(0), end: at(60_000) };
const grouped = ['2fa', 'null', 'v', 'step'].map((key) => [`attributes.${key}`, attributes[key]]);

const tails = {};

beforeAll(async () => {
  const connect = connector(scene.lake);
  for (const signal of ['logs', 'traces']) tails[signal] = await connect({ channels: [signal], q });
  const row = { attributes, resource: { '5g': 'r', from: 'r' } };
  await scene.send('logs', logsRequest([{ ...row, time: 1000, body: 'line' }]));
  await scene.send('events', [{ ...attributes, message: 'line' }]);
  await scene.send('traces', spansRequest([{ ...row, trace: 1, id: 1, start: 1000 }]));
  const metrics = metricsRequest([
    { name: 'g', gauge: { dataPoints: [point(1, { attributes, asInt: 7 })] } },
  ]);
  metrics.resourceMetrics[0].resource.attributes.push(...keyValues(row.resource));
  await scene.send('metrics', metrics);
});

it.each(['logs', 'events'])('the routes for %s read them', async (stream) => {
  const get = (path, more?) => scene.get(`/api/v1/logs${path}`, { stream, q, ...more });
  const [log] = (await get('')).logs;
  expect(log.attributes).toMatchObject(attributes);
  expect((await get('/context', { id: log.id })).log).toEqual(log);
  for (const [name, value] of grouped) {
    expect((await get('/histogram', { group_by: name })).series).toMatchObject([{ value }]);
    expect((await get('/values', { field: name })).fields[0].values).toEqual([{ value, count: 1 }]);
  }
});

it('the routes for traces, services and Jaeger read them', async () => {
  expect((await scene.get('/api/v1/traces', { q })).traces).toHaveLength(1);
  expect((await scene.get(`/api/v1/traces/${traceId(1)}/spans`))[0].attributes).toEqual(attributes);
  expect((await scene.get('/api/v1/traces/histogram', { q, group_by: '404' })).total).toBe(1);
  for (const path of ['', '/timeseries', '/shop/operations', '/dependencies'])
    await scene.get(`/api/v1/services${path}`, range);
  for (const path of [`/api/v1/traces/${traceId(1)}`, '/jaeger/api/v3/traces']) await scene.get(path);
  expect((await scene.get('/jaeger/api/traces', { tags: JSON.stringify(attributes) })).data).toHaveLength(1);
  expect((await scene.get('/jaeger/api/services/shop/operations')).data).toEqual(['work']);
});

it('the routes for metrics read them', async () => {
  expect((await scene.get('/api/v1/metrics')).metrics).toHaveLength(1);
  const group_by = grouped.map(([name]) => name);
  const { series } = await scene.get('/api/v1/metrics/timeseries', { ...range, metric: 'g', q, group_by });
  expect(series).toMatchObject([{ labels: Object.fromEntries(grouped) }]);
});

it("Prometheus's routes read them", async () => {
  const get = async (path, more) => (await scene.get(`/prometheus/api/v1/${path}`, more)).data;
  const query = `g{key_2fa="x0", select=~"x.*", "größe"="${attributes.größe}"}`;
  const [{ metric }] = (await get('query', { query, time: at(2000) })).result;
  expect(Object.values(metric).flatMap((value) => value.split(';'))).toEqual(expect.arrayContaining(values));
  expect(metric).toMatchObject({ 温度: attributes.温度, 湿度: attributes.湿度, null: attributes.null });
  const targets = await get('query_range', { ...period, query: 'target_info', step: 30 });
  expect(targets.result).toMatchObject([{ metric: { key_5g: 'r', from: 'r' } }]);
  expect(await get('series', { ...period, 'match[]': query })).toEqual([metric]);
  expect(await get('labels', period)).toEqual(expect.arrayContaining(Object.keys(metric)));
  expect(await get('label/key_404/values', period)).toEqual(['x1']);
  expect(await get('query_exemplars', { ...period, query })).toEqual([]);
  expect(await get('metadata', period)).toHaveProperty('target_info');
});

it("Loki's routes read them", async () => {
  const get = (path, more) => scene.get(`/loki/api/v1/${path}`, { ...period, ...more });
  const query = `{_5g="r", from="r"} | _2fa="x0" größe="${attributes.größe}" | select=~"x.*"`;
  const [{ stream }] = (await get('query_range', { query })).data.result;
  const labels = ['_404', '温度', '湿度', 'null', 'n', 'v', 't', 'step', 'c0'];
  const metric = Object.fromEntries(labels.map((name) => [name, attributes[name.replace('_', '')]]));
  expect(stream).toMatchObject(metric);
  const counts = await get('query_range', {
    query: `sum by (${labels}) (count_over_time(${query} [1m]))`,
    step: 60,
  });
  expect(counts.data.result).toMatchObject([{ metric }]);
  const formatted = await get('query_range', { query: `${query} | line_format "{{.温度}} 5µs"` });
  expect(formatted.data.result[0].values[0][1]).toBe(`${attributes.温度} 5µs`);
  expect((await get('label/_5g/values')).data).toEqual(['r']);
  expect((await get('series', { 'match[]': '{from="r"}' })).data).toHaveLength(1);
  for (const path of ['labels', 'index/stats', 'index/volume', 'detected_labels', 'detected_fields'])
    await get(path, { query: '{_5g="r"}' });
});

it.each(['logs', 'traces'])('a tail of %s reads them', async (signal) => {
  expect(await take(tails[signal])).toMatchObject([{ payload: { attributes } }]);
});
