import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { prometheusLimits, promqlLimits } from '../../shared/limits.ts';
import { useLake } from './lake.ts';
import { buckets, counter, gauge, metric, otlp, point, T0 } from './requests.ts';

const lake = useLake();
let api: ReturnType<typeof lake.api>;

beforeAll(async () => {
  api = lake.api();
  const points = ['a', 'b', 'c'].flatMap((host) => [0, 15, 30].map((time) => point(time, time, { host })));
  await api.send(otlp([counter('sent', points, { unit: 'By', description: 'Bytes sent.' })]));
  await api.send(otlp([metric('histogram', 'wait', [point(7200, buckets([1], [1, 0]), { queue: 'q' })])]));
});

describe('parameters', () => {
  it('come from a form or a query string, and times in any of the spellings that clients use', async () => {
    const expected = {
      code: 200,
      status: 'success',
      data: { resultType: 'scalar', result: [T0 + 0.5, `${T0}.5`] },
    };
    for (const time of [`${T0}.5`, '2026-01-14T23:00:00.5Z', '2026-01-15T00:00:00.500+01:00']) {
      expect(await api.call('query', { query: 'time()', time, stats: 'all' })).toEqual(expected);
      const body = String(new URLSearchParams({ time }));
      expect(await api.call('query', { query: 'time()', time: '1' }, { body })).toEqual(expected);
    }
    for (const step of ['15', '15s', '1.5e1'])
      expect(await api.range('sum(sent_bytes_total)', 0, 20, step)).toEqual([
        {
          metric: {},
          values: [
            [T0, '0'],
            [T0 + 15, '45'],
          ],
        },
      ]);
    const unbounded = { start: '-292273086-05-16T16:47:06Z', end: '292277025-08-18T07:12:54.999999999Z' };
    expect(await api.data('labels', unbounded)).toEqual(['__name__', 'host', 'le', 'queue']);
  });

  it('limit, and lookback_delta', async () => {
    const query = { query: 'sent_bytes_total', time: T0 + 60 };
    const cut = await api.call('query', { ...query, limit: 2 });
    expect([cut.data.result.length, cut.warnings]).toEqual([2, ['results truncated due to limit']]);
    expect((await api.data('query', { ...query, lookback_delta: '30s' })).result).toEqual([]);
    expect(await api.data('label/host/values', { limit: 1 })).toEqual(['a']);
  });

  it.each([
    ['query', {}, 400, 'bad_data', '"query" is missing'],
    ['query', { query: 'sum(' }, 400, 'bad_data', ''],
    ['query', { query: '1', time: 'noon' }, 400, 'bad_data', '"noon" is not a time'],
    ['query_range', { query: '1', start: 2, end: 1, step: 1 }, 400, 'bad_data', '"end"'],
    ['query_range', { query: '1', start: 1, end: 2, step: 0 }, 400, 'bad_data', '"step"'],
    ['query_range', { query: '1', start: 0, end: 12_000, step: 1 }, 400, 'bad_data', '11000'],
    ['series', {}, 400, 'bad_data', 'match[]'],
    ['series', { 'match[]': 'rate(a[1m])' }, 400, 'bad_data', ''],
    ['query', { query: 'sent_bytes_total + on () sent_bytes_total', time: T0 }, 422, 'execution', ''],
    [
      'query',
      { query: 'max_over_time(sent_bytes_total[15m:1ms])', time: T0, timeout: '1ms' },
      503,
      'timeout',
      'stopped',
    ],
  ])('%s with %j is a %i', async (path, parameters, code, errorType, text) => {
    const error = expect.stringContaining(text);
    expect(await api.call(path, parameters)).toEqual({ code, status: 'error', errorType, error });
  });
});

it('lists what has samples in the range and satisfies any of the selectors', async () => {
  const early = { start: T0, end: T0 + 60 };
  expect(await api.data('label/__name__/values', early)).toEqual(['sent_bytes_total']);
  expect(await api.data('label/__name__/values', { 'match[]': '{queue="q"}' })).toEqual([
    'wait_bucket',
    'wait_count',
  ]);
  expect(await api.data('label/le/values')).toEqual(['+Inf', '1']);
  expect(await api.data('labels', early)).toEqual(['__name__', 'host']);
  const selectors = ['{host="c"}', '{host=~"[bc]"}', 'wait_count'].map((it) => ['match[]', it]);
  expect(await api.data('series', [...selectors, ['end', T0 + 60]])).toEqual(
    ['b', 'c'].map((host) => ({ __name__: 'sent_bytes_total', host })),
  );
  expect(await api.data('metadata', { start: T0 })).toEqual({
    sent_bytes_total: [{ type: 'counter', help: 'Bytes sent.', unit: 'bytes' }],
    wait: [{ type: 'histogram', help: '', unit: '' }],
  });
  expect(Object.keys(await api.data('metadata', { start: T0, metric: 'wait' }))).toEqual(['wait']);
});

it("reads only the caller's streams, whatever is cached", async () => {
  const query = { query: 'sent_bytes_total', time: T0 };
  const guest = { authorization: 'Bearer guest' };
  expect((await api.data('query', query)).result).toHaveLength(3);
  expect((await api.call('query', query, guest)).data.result).toEqual([]);
  const named = await api.call('query', query, { ...guest, 'x-p-stream': 'metrics' });
  expect(named).toMatchObject({ code: 404, errorType: 'not_found' });
});

describe('cost', () => {
  function lower(limits: object, name: string, value: number) {
    const before = limits[name];
    limits[name] = value;
    onTestFinished(() => void Object.assign(limits, { [name]: before }));
  }

  async function readsOf(work: () => Promise<unknown>) {
    const before = lake.reads.length;
    await work();
    return lake.reads.slice(before);
  }
  const pointRows = (reads) =>
    reads.filter(({ sql }) => sql.includes('listagg')).flatMap(({ answer }) => answer.rows);

  it('the engine returns only the series that are asked for', async () => {
    const ask = (matcher) => readsOf(() => lake.api().at(`sent_bytes_total{${matcher}}`, 30));
    expect(pointRows(await ask('host="a"'))).toHaveLength(1);
    expect(pointRows(await ask('host=~"(a|b)"'))).toHaveLength(2);
    expect(pointRows(await ask('host=~"a.*|.*b"'))).toHaveLength(2);
    lower(prometheusLimits, 'maxUncountedRows', 0);
    expect(pointRows(await ask('host!~"[ab]+"'))).toHaveLength(1);
  });

  it('labels and their values are listed however many series have them', async () => {
    lower(promqlLimits, 'maxSeries', 2);
    expect((await api.call('series', { 'match[]': 'sent_bytes_total' })).code).toBe(422);
    expect(await api.data('labels')).toEqual(['__name__', 'host', 'le', 'queue']);
    expect(await api.data('label/queue/values')).toEqual(['q']);
  });

  it.each([
    ['series', promqlLimits, 'maxSeries', 2],
    ['samples', promqlLimits, 'maxSamples', 8],
    ['points', prometheusLimits, 'maxPoints', 8],
  ])('too many %s are refused before any point is read', async (what, limits, name, value) => {
    lower(prometheusLimits, 'maxUncountedRows', 0);
    lower(limits, name, value);
    const reads = await readsOf(async () => {
      const answer = await lake.api().call('query', { query: 'sent_bytes_total[1m]', time: T0 + 30 });
      expect(answer).toMatchObject({
        code: 422,
        error: expect.stringContaining(`more than ${value} ${what}`),
      });
    });
    expect(pointRows(reads)).toEqual([]);
  });

  it('a dashboard that refreshes reads only what is new, and forgets what was deleted', async () => {
    const live = lake.api('live');
    const values = async (end) =>
      (await live.range('g', end - 60, end, 30))[0]?.values.map(([, value]) => value);
    await live.send(otlp([gauge('g', [point(0, 1), point(30, 2)])]));
    const shared = await readsOf(() => Promise.all([values(60), values(60), live.at('g * 2', 45)]));
    expect(pointRows(shared)).toHaveLength(1);
    expect(await readsOf(() => values(70))).toEqual([]);

    await live.send(otlp([gauge('g', [point(65, 3)])]));
    const reads = await readsOf(async () => expect(await values(70)).toEqual(['1', '2', '3']));
    expect(reads.map(({ answer }) => answer.filesScanned)).toEqual([1, 1, 1]);

    await lake.delete('live', { where: 'value = 2' });
    expect(await values(70)).toEqual(['1', '1', '3']);
  });

  it('selectors share one read of a small commit, and each gets its own series and markers', async () => {
    const live = lake.api('panels');
    const send = (seconds, a, b, c) =>
      live.send(
        otlp([
          gauge('g', [point(seconds, a, { host: 'a' }), point(seconds, b, { host: 'b' })]),
          counter('c', [point(seconds, c)]),
        ]),
      );
    const panels = (seconds) =>
      Promise.all(['g{host="a"}', 'g{host="b"}', 'c_total'].map((query) => live.at(query, seconds)));
    await send(0, 1, 2, 3);
    await panels(10);
    await send(15, 4, { flags: 1 }, 6);
    const reads = await readsOf(async () =>
      expect(await panels(20)).toEqual([{ 'g{host=a}': 4 }, {}, { c_total: 6 }]),
    );
    expect(reads).toHaveLength(3);

    lower(prometheusLimits, 'maxSharedRows', 2);
    await send(30, 7, 8, 9);
    expect(await readsOf(() => panels(40))).toHaveLength(7);
  });
});
