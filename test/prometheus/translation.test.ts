import { describe, expect, it } from 'vitest';
import { labelName, metricName } from '../../shared/prometheus/metric-names.ts';
import { keyValues, numberedKeys } from '../otlp/requests.ts';
import { labelsOf } from '../protocols/wire.ts';
import { useLake } from './lake.ts';
import { buckets, counter, exponential, gauge, metric, NO_VALUE, otlp, point, T0 } from './requests.ts';

const lake = useLake();

it.each([
  ['http.server.duration', 'ms', 'histogram', 'http_server_duration_milliseconds'],
  ['system.network.io', 'By', 'counter', 'system_network_io_bytes_total'],
  ['system.network.dropped', '{packets}', 'counter', 'system_network_dropped_total'],
  ['system.cpu.utilization', '1', 'gauge', 'system_cpu_utilization_ratio'],
  ['requests', '1', 'counter', 'requests_total'],
  ['requests_total', 's', 'counter', 'requests_seconds_total'],
  ['scrape_duration_seconds', 's', 'gauge', 'scrape_duration_seconds'],
  ['speed', 'm/s', 'gauge', 'speed_meters_per_second'],
  ['speed_per_second', '1/s', 'gauge', 'speed_per_second'],
  ['flow', '{packet}/min', 'gauge', 'flow_per_minute'],
  ['3d..print-jobs:done', 'widgets', 'gauge', '_3d_print_jobs:done_widgets'],
  ['x', 'constructor', 'gauge', 'x_constructor'],
] as const)('the metric %s in %s, a %s, is %s', (name, unit, type, expected) => {
  expect(metricName(name, unit, type)).toBe(expected);
});

it('no key becomes an invalid or a reserved label', () => {
  expect(['a..b', '2xx', '', '__name__', 'é'].map(labelName)).toEqual([
    'a_b',
    'key_2xx',
    'key_',
    '_name_',
    'é',
  ]);
});

describe('OTLP', () => {
  it('keeps names in other scripts apart, and finds a metric by a quoted name as it was sent', async () => {
    const api = lake.api('names');
    await api.send(
      otlp([
        gauge('温度', [point(0, 1)]),
        gauge('湿度', [point(0, 2)]),
        counter('my.jobs', [point(0, 3)], { unit: 's' }),
        counter('jobs', [point(0, 4)]),
        metric('histogram', 'my.wait', [point(0, buckets([], [5]))]),
      ]),
    );
    expect(await api.at('{__name__=~".度"}', 1)).toEqual({ 温度: 1, 湿度: 2 });
    expect(await api.at('{"my.jobs"} or {"my.wait_bucket"}', 1)).toEqual({
      'my.jobs': 3,
      'my.wait_bucket{le=+Inf}': 5,
    });
    expect(await api.at('my_jobs_seconds_total', 1)).toEqual({ my_jobs_seconds_total: 3 });
    expect(await api.at('jobs', 1)).toEqual({});
  });

  it('takes job and instance from the resource, and puts the rest in target_info', async () => {
    const api = lake.api('resources');
    const resource = { 'service.name': 'cart', 'service.namespace': 'shop', 'service.instance.id': 'i-1' };
    const scope = { name: 'lib', version: '1.2', attributes: keyValues({ 'tier.name': 'gold', name: 'x' }) };
    await api.send(
      otlp([gauge('g', [point(0, 1, { job: 'own' })])], { ...resource, 'host.name': 'a' }, scope),
    );
    await api.send(otlp([gauge('g', [point(0, 2, { job: 'own' })])], { 'host.name': 'b' }));

    const ofCart =
      'g{instance=i-1,job=shop/cart,otel_scope_name=lib,otel_scope_tier_name=gold,otel_scope_version=1.2}';
    expect(await api.at('g', 1)).toEqual({ [ofCart]: 1, 'g{job=own}': 2 });
    expect(await api.at('g{job="shop/cart",instance="i-1",otel_scope_name="lib"}', 1)).toEqual({
      [ofCart]: 1,
    });
    expect(await api.at('g{job=~"(cart|own)"}', 1)).toEqual({ 'g{job=own}': 2 });
    expect(await api.at('target_info', 1)).toEqual({
      'target_info{host_name=a,instance=i-1,job=shop/cart}': 1,
    });
    const joined = 'sum by (host_name) (g * on (job, instance) group_left (host_name) target_info)';
    expect(await api.at(joined, 1)).toEqual({ '{host_name=a}': 1 });
    expect(await api.at('target_info', 301)).toEqual({});
  });

  it('gives attributes of any type and spelling as labels, and finds series by them', async () => {
    const api = lake.api('attributes');
    const first = {
      a_b: 'z',
      'a.b': 'y',
      code: 200n,
      ok: true,
      ratio: 0.5,
      list: ['x', 1n],
      none: '',
      order: "o'k",
    };
    await api.send(
      otlp([gauge('g', [point(0, 1, first), point(0, 2, { code: 'timeout', Code: 'c', value: 'v' })])]),
    );
    const one = { 'g{a_b=y;z,code=200,list=["x",1],ok=true,order=o\'k,ratio=0.5}': 1 };
    const two = { 'g{Code=c,code=timeout,value=v}': 2 };
    for (const matcher of [
      'a_b="y;z"',
      'code="200"',
      'ok="true"',
      'ratio="0.5"',
      `order="o'k"`,
      'code=~"2.."',
    ])
      expect(await api.at(`g{${matcher}}`, 1), matcher).toEqual(one);
    for (const matcher of ['Code="c"', 'value="v"', 'ok=""', 'code!="200"', 'code=~"timeout|0200"'])
      expect(await api.at(`g{${matcher}}`, 1), matcher).toEqual(two);
    expect(await api.at('g{unknown="x"}', 1)).toEqual({});
  });

  it('what SQL leaves out for a matcher is never a series that satisfies it', async () => {
    const api = lake.api('matchers');
    const texts = ['a', 'a.b', 'a/b', 'a;b', 'b|', '(a)', 'a\\', 'a\nb'];
    const requests = texts.flatMap((text, index) => {
      const resource = { 'service.name': text, ...(index % 2 && { 'service.namespace': 'a' }) };
      const points = texts.map((other, at) => point(0, 1, { 'x.y': text, ...(at % 2 && { x_y: other }) }));
      return otlp([gauge('g', points)], resource).resourceMetrics;
    });
    await api.send({ resourceMetrics: requests });
    const all = await api.data('series', { 'match[]': 'g' });
    const patterns = [
      'a',
      'a.b',
      'a\\.b',
      'a/.*',
      'a;a.+',
      '(a|a/b)',
      '(a)|(a;b)',
      'a;b\\||a',
      '.*\\\\',
      '(?i)A',
      'a;a\\.b|',
      'x*a',
    ];
    for (const name of ['job', 'x_y'])
      for (const pattern of patterns) {
        const expected = all.filter((labels) =>
          new RegExp(`^(?:${pattern.replace('(?i)A', 'a')})$`, 's').test(labels[name]),
        );
        const selector = `g{${name}=~${JSON.stringify(pattern)}}`;
        expect(await api.data('series', { 'match[]': selector }), selector).toEqual(expected);
      }
  });

  it('reads keys past the column cap', async () => {
    const api = lake.api('wide');
    await api.send(otlp([gauge('filler', [point(0, 1, numberedKeys(1000))])]));
    await api.send(otlp([gauge('g', [point(0, 1, { 'late.key': 7n })])], { 'service.name': 's', zone: 'z' }));
    expect(await api.at('g{late_key="7",job="s"}', 1)).toEqual({ 'g{job=s,late_key=7}': 1 });
    expect(await api.at('target_info', 1)).toEqual({ 'target_info{job=s,zone=z}': 1 });
  });

  it('splits histograms and summaries into their series, and ends them all at a point with no value', async () => {
    const api = lake.api('shapes');
    const quantileValues = [{ quantile: 0.5, value: 3 }];
    await api.send(
      otlp([
        metric('histogram', 'h', [point(0, buckets([0.5, 1], [1, 2, 3], 9)), point(10, NO_VALUE)], {
          unit: 's',
        }),
        metric('histogram', 'bare', [point(0, { count: 4 }), point(10, NO_VALUE)]),
        metric('summary', 's', [point(0, { count: 2, sum: 8, quantileValues }), point(10, NO_VALUE)]),
        metric('sum', 'level', [point(0, Number.NEGATIVE_INFINITY), point(10, { flags: 3 })]),
      ]),
    );
    const expected = {
      'h_seconds_bucket{le=0.5}': 1,
      'h_seconds_bucket{le=1}': 3,
      'h_seconds_bucket{le=+Inf}': 6,
      h_seconds_count: 6,
      h_seconds_sum: 9,
      'bare_bucket{le=+Inf}': 4,
      bare_count: 4,
      's{quantile=0.5}': 3,
      s_count: 2,
      s_sum: 8,
    };
    expect(await api.at('{__name__=~".+",__name__!="level"}', 9)).toEqual(expected);
    expect(await api.at('level == bool -Inf', 9)).toEqual({ '': 1 });
    expect(await api.data('series', { 'match[]': '{__name__=~".+"}' })).toHaveLength(11);
    expect(await api.at('h_seconds_bucket{le="1"}', 9)).toEqual({ 'h_seconds_bucket{le=1}': 3 });
    expect(await api.at('{__name__=~".+"}', 10)).toEqual({});
  });

  it("keeps an exponential histogram's bounds, whatever its scale and sign", async () => {
    const api = lake.api('exponential');
    const fields = {
      ...exponential(-1, -1, [1, 2], 5),
      negative: { offset: 1, bucketCounts: [4] },
      count: 7,
    };
    await api.send(otlp([metric('exponentialHistogram', 'e', [point(0, fields)])]));
    const bounds = [
      [1, '-16', '-4', '4'],
      [0, '0.25', '1', '1'],
      [0, '1', '4', '2'],
    ];
    expect(await api.at('e', 1)).toEqual({ e: { count: '7', sum: '5', buckets: bounds } });
  });

  it('warns when two senders write one series at once, and not when one follows the other', async () => {
    const api = lake.api('senders');
    const from = (pid, ...times) =>
      otlp(
        [
          counter(
            'c',
            times.map((time) => point(time, time)),
          ),
        ],
        { pid },
      );
    await api.send(from(1n, 0, 20));
    await api.send(from(2n, 30, 50));
    const ask = () => api.call('query', { query: 'count_over_time(c_total[1m])', time: T0 + 50 });
    expect(await ask()).toMatchObject({ data: { result: [{ value: [T0 + 50, '4'] }] } });
    expect((await ask()).warnings).toBeUndefined();
    await api.send(from(3n, 10, 40));
    expect((await ask()).warnings).toEqual([expect.stringContaining('service.instance.id')]);
  });
});

describe('remote write', () => {
  const at = (seconds: number) => (T0 + seconds) * 1000;

  it('reads back as it was sent', async () => {
    const api = lake.api('verbatim');
    const labels = { __name__: 'a.b__total', 'http.route': '/', a__b: '1', a_b: '2', job: 'x/y', le: '1.0' };
    const exemplars = [{ labels: labelsOf({ traceID: 'a'.repeat(32) }), value: 3, timestamp: at(5) }];
    await api.remoteWrite({
      series: [{ labels: labelsOf(labels), samples: [{ value: 0, timestamp: at(0) }] }],
    });
    await api.remoteWrite({ series: [{ labels: labelsOf(labels), exemplars }] });

    const query = '{"a.b__total", "http.route"="/", job="x/y", le="1.0"}';
    expect((await api.data('query', { query: `${query}[1m]`, time: T0 + 9 })).result).toEqual([
      { metric: labels, values: [[T0, '0']] },
    ]);
    expect(await api.at(`count(${query})`, 9)).toEqual({ '': 1 });
    expect(await api.data('series', { 'match[]': '{job="x/y"}' })).toEqual([labels]);
    expect(await api.data('label/U__http_2e_route/values')).toEqual(['/']);
    expect(await api.data('query_exemplars', { query })).toEqual([
      {
        seriesLabels: labels,
        exemplars: [{ labels: { traceID: 'a'.repeat(32) }, value: '3', timestamp: T0 + 5 }],
      },
    ]);
  });

  it('gives native histograms their own names and buckets', async () => {
    const api = lake.api('native');
    const common = {
      count: 3,
      sum: 4,
      timestamp: at(0),
      positiveSpans: [{ offset: 1, length: 1 }],
      positiveDeltas: [3],
    };
    await api.remoteWrite({
      series: [
        { labels: labelsOf({ __name__: 'e' }), histograms: [{ ...common, schema: 0 }] },
        {
          labels: labelsOf({ __name__: 'c' }),
          histograms: [{ ...common, schema: -53, customValues: [5, 7] }],
        },
      ],
    });
    expect(await api.at('{__name__=~".+"}', 1)).toEqual({
      e: { count: '3', sum: '4', buckets: [[0, '1', '2', '3']] },
      c: { count: '3', sum: '4', buckets: [[0, '5', '7', '3']] },
    });
  });
});
