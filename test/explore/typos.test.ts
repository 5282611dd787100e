import { beforeAll, expect, it } from 'vitest';
import { useScene } from './scene.ts';
import { logsRequest, spansRequest } from './telemetry.ts';

const scene = useScene();

beforeAll(async () => {
  const logs = ['ΟΔΟΣ 1%', 'οδος 1%', 'οδοσ 1x', 'οδον 1%'].map((body, time) => ({
    body,
    time,
    attributes: { street: body, tries: 1, ok: true },
  }));
  await scene.send('logs', logsRequest(logs));
  await scene.send('traces', spansRequest([1, 2, 3, 4, 26].map((trace) => ({ trace, id: 1 }))));
});

it.each([
  [
    'logs',
    { q: 'level>=wran' },
    '"level" is one of trace, debug, info, warn, error, fatal, which "wran" is not',
  ],
  ['logs', { level: 'eror' }, '"eror" is not'],
  ['logs', { q: 'a OR -tries>1O' }, '"tries" is a number'],
  ['logs', { q: 'ok:ture' }, 'true or false'],
  ['logs', { q: 'servce:shop' }, 'looked for as text. Did you mean "service"?'],
  ['logs', { q: 'nowhere:*' }, 'no field "nowhere"'],
  ['logs/histogram', { group_by: 'servce' }, 'no field "servce". Did you mean "service"?'],
  ['logs/values', { field: ['level', 'stret'] }, 'Did you mean "street"?'],
  ['traces', { q: 'duration>1,5s' }, 'a duration such as'],
  ['traces/histogram', { q: 'status:failed' }, 'one of unset, ok, error'],
  ['metrics/values', { field: 'metric', q: 'metrc:up' }, 'Did you mean "metric"'],
  ['metrics/timeseries', { metric: 'up', group_by: 'servce' }, 'no field "servce"'],
])('%s with %j warns', async (path, parameters, warning) => {
  expect((await scene.get(`/api/v1/${path}`, parameters)).warnings).toEqual([
    expect.stringContaining(warning),
  ]);
});

it.each(['level>=WARNING level:audit', 'tries:1* tries>=0.5 ok:TRUE', 'https://shop/cart x-request=3'])(
  '%s gets no warning',
  async (q) => expect(await scene.get('/api/v1/logs', { q })).not.toHaveProperty('warnings'),
);

it.each([
  ['οδος', 3],
  ['ΟΔΟΣ', 3],
  ['"οδοσ 1%"', 2],
  ['street:οδος*', 3],
])('%s matches either small sigma', async (q, count) => {
  expect((await scene.get('/api/v1/logs', { q })).logs).toHaveLength(count);
});

it.each(['newest', 'slowest', 'sample'])('pages of traces by %s give each once', async (sort) => {
  const { traces } = await scene.get('/api/v1/traces', { sort });
  expect(traces).toHaveLength(5);
  expect((await scene.pages('/api/v1/traces', { sort, limit: 2 })).flat()).toEqual(traces);
});

it.each([
  'from_base(service_name, 36) > 0',
  'reduce(ARRAY[1, 2], 0, (s, x) -> s + x, s -> s) = 3',
  'cardinality(map_entries(map_agg(trace_id, 1))) = 5',
  'cardinality(multimap_agg(span_id, 1)) = 1',
  'cardinality(histogram(trace_id)) = 5',
])('HAVING takes %s, which is a lambda over structs on DuckDB', async (condition) => {
  expect(await scene.sql(`SELECT service_name FROM traces GROUP BY 1 HAVING ${condition}`)).toEqual([
    ['shop'],
  ]);
});
