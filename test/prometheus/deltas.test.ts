import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { keyValues } from '../otlp/requests.ts';
import { useLake } from './lake.ts';
import { buckets, counter, DELTA, exponential, metric, nanos, otlp, point, spans, T0 } from './requests.ts';

const lake = useLake();
const delta = { aggregationTemporality: DELTA };

describe('delta metrics', () => {
  it("a window's increase is the sum of its deltas, the first included", async () => {
    const api = lake.api('sums');
    await api.send(otlp([counter('c', [point(10, 5), point(30, 1), point(60, 2), point(61, 100)], delta)]));
    expect(await api.at('increase(c_total[1m])', 60)).toEqual({ '': 8 });
    expect(await api.at('increase(c_total[50s])', 60)).toEqual({ '': 3 });
    expect(await api.at('rate(c_total[10s])', 15)).toEqual({ '': 0.5 });
    expect(await api.at('increase(c_total[1h])', 3600)).toEqual({ '': 108 });
    // The reads of series and of points end in either order.
    const cells = lake.reads.slice(-2).flatMap(({ answer }) => answer.rows[0]);
    expect(cells).toContainEqual(expect.stringMatching(/^\d+,108\.0$/));
  });

  it('deltas of several senders add up, and one that was sent twice counts once', async () => {
    const api = lake.api('repeats');
    const from = (pid, ...points) => otlp([counter('c', points, delta)], { pid });
    await api.send(from(1n, point(10, 1), point(10.0001, 2)));
    await api.send(from(1n, point(10, 1), point(20, 4)));
    await api.send(from(2n, point(10, 1)));
    expect(await api.at('increase(c_total[1m])', 30)).toEqual({ '': 8 });
  });

  it('a series that changes its temporality is never read as the other kind', async () => {
    const api = lake.api('changed');
    await api.send(
      otlp([counter('c', [point(1, 1000), point(11, 1010)]), counter('c', [point(20, 3)], delta)]),
    );
    expect(await api.at('sum_over_time(c_total[20s])', 20)).toEqual({
      '': 2010,
      '{__temporality__=delta}': 3,
    });
  });

  it('histogram_quantile reads explicit and exponential histograms of either temporality', async () => {
    const api = lake.api('histograms');
    const explicit = (...counts) => buckets([1, 2], counts, 1);
    await api.send(
      otlp([
        metric('histogram', 'hd', [point(10, explicit(2, 0, 0)), point(20, explicit(0, 2, 0))], delta),
        metric('histogram', 'hc', [point(10, explicit(9, 0, 0)), point(20, explicit(11, 2, 0))]),
        // (1, 2] and (2, 4], and then the second of those in two halves.
        metric(
          'exponentialHistogram',
          'ed',
          [point(10, exponential(0, 0, [2])), point(20, exponential(1, 2, [1, 1]))],
          delta,
        ),
        metric('exponentialHistogram', 'ec', [
          point(10, exponential(1, 0, [9])),
          point(20, exponential(0, 0, [11, 2])),
        ]),
      ]),
    );
    for (const [name, expected] of Object.entries({
      hd_bucket: 1.5,
      hc_bucket: 1.5,
      ed: 2 ** 1.5,
      ec: 2 ** 1.5,
    })) {
      const found = await api.at(`histogram_quantile(0.75, rate(${name}[1m]))`, 30);
      expect(found[''], name).toBeCloseTo(expected, 12);
    }
    expect(await api.at('increase(hd_count[1m]) + histogram_count(increase(ed[1m]))', 30)).toEqual({ '': 8 });
  });
});

describe('span metrics', () => {
  it('come from the default stream of traces, for a caller who may read it', async () => {
    const api = lake.api();
    expect(await api.at('lakelet_spans_total', 60)).toEqual({});
    await api.send(
      spans('cart', [
        { at: 0, took: 0.5 },
        { at: 59.9, took: 2, failed: true },
        { at: 60, took: 0 },
      ]),
    );
    await api.send(spans('shop', [{ at: 30, took: 1 }]));

    expect(await api.at('increase(lakelet_spans_total{status_code="error"}[1m])', 60)).toEqual({
      '{service_name=cart,span_kind=server,span_name=GET /,status_code=error}': 1,
    });
    const calls = 'sum by (service_name) (increase(lakelet_spans_total[1m]))';
    expect(await api.at(calls, 60)).toEqual({ '{service_name=cart}': 2, '{service_name=shop}': 1 });
    expect(await api.at('sum(increase(lakelet_spans_total{service_name!~"s.*"}[1h]))', 3600)).toEqual({
      '': 3,
    });
    const durations = 'sum(increase(lakelet_span_duration_seconds[2m]))';
    expect((await api.at(durations, 120))['']).toMatchObject({ count: '4', sum: '3.5' });
    expect((await api.at(`histogram_quantile(0.7, ${durations})`, 120))['']).toBeCloseTo(2 ** (-0.2 / 8), 12);
    expect(await api.data('label/service_name/values', { 'match[]': 'lakelet_spans_total' })).toEqual([
      'cart',
      'shop',
    ]);

    const exemplars = await api.data('query_exemplars', { query: durations, start: T0, end: T0 + 3000 });
    expect(exemplars.map((it) => it.exemplars.map(({ value }) => value))).toEqual([
      ['2'],
      ['0.5', '0'],
      ['1'],
    ]);
    expect(Object.keys(exemplars[0].exemplars[0].labels)).toEqual(['span_id', 'trace_id']);

    const asGuest = await api.call(
      'query',
      { query: calls, time: T0 + 60 },
      { authorization: 'Bearer guest' },
    );
    expect(asGuest.data.result).toEqual([]);
  });

  it('are the same from stored aggregates, which spare the data file', async () => {
    const record = (index) => ({
      at: index / 10,
      took: (index % 5) / 10,
      traceId: randomBytes(16).toString('hex'),
    });
    for (const service of ['cart', 'shop'])
      await lake.api('compacted').send(
        spans(
          service,
          Array.from({ length: 6000 }, (_, index) => record(index)),
        ),
      );
    const ask = () =>
      lake
        .api('compacted')
        .range('sum by (service_name) (rate(lakelet_span_duration_seconds[1m]))', 0, 600, 60);
    const fromRows = await ask();
    const bytesOfRows = lake.reads.at(-1).answer.bytesScanned;
    await lake.compact('compacted');
    expect(await ask()).toEqual(fromRows);
    expect(fromRows.map(({ histograms }) => histograms.length)).toEqual([10, 10]);
    expect(lake.reads.at(-1).answer.bytesScanned).toBeLessThan(bytesOfRows / 20);
  });

  it('count a sampled span for those that it stands for', async () => {
    const api = lake.api('sampled');
    const attributes = keyValues({ p_sample_rate: 0.1 });
    await api.send(
      spans('cart', [
        { at: 0, took: 1, attributes },
        { at: 1, took: 2 },
      ]),
    );
    expect(await api.at('sum(lakelet_spans_total)', 60)).toEqual({ '': 11 });
    expect(await api.at('histogram_sum(sum(lakelet_span_duration_seconds))', 60)).toEqual({ '': 12 });
  });
});

it('an exemplar belongs to the bucket that holds it', async () => {
  const api = lake.api('exemplars');
  const exemplars = [0.7, 9].map((asDouble, index) => ({
    asDouble,
    timeUnixNano: nanos(index + 1),
    traceId: 'ab'.repeat(16),
    filteredAttributes: keyValues({ 'user.id': 7n }),
  }));
  await api.send(
    otlp([metric('histogram', 'h', [point(30, { ...buckets([0.5, 1], [0, 1, 1]), exemplars })])]),
  );
  const labels = { trace_id: 'ab'.repeat(16), user_id: '7' };
  const query = 'histogram_quantile(0.9, sum by (le) (rate(h_bucket[5m])))';
  expect(await api.data('query_exemplars', { query, start: T0, end: T0 + 10 })).toEqual([
    {
      seriesLabels: { __name__: 'h_bucket', le: '1' },
      exemplars: [{ labels, value: '0.7', timestamp: T0 + 1 }],
    },
    {
      seriesLabels: { __name__: 'h_bucket', le: '+Inf' },
      exemplars: [{ labels, value: '9', timestamp: T0 + 2 }],
    },
  ]);
  expect(await api.data('query_exemplars', { query, start: T0 + 3, end: T0 + 60 })).toEqual([]);
});
