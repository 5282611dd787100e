import { describe, expect, it } from 'vitest';
import { encodings } from '../support/otlp-reference.ts';
import { useOtlpServer } from '../support/otlp-server.ts';
import {
  anyValue,
  baseTime,
  keyValues,
  logs,
  metrics,
  spanIdAt,
  timeAt,
  traceId,
  traces,
} from './requests.ts';

const otlp = useOtlpServer();

describe.concurrent.each(encodings)('as %s,', (encoding) => {
  const stored = (signal, request) => otlp.stored(signal, encoding, request);

  describe('log records', () => {
    it('fill the documented columns', async () => {
      const record = {
        body: anyValue('paid'),
        severityText: 'WARN',
        severityNumber: 13,
        eventName: 'payment',
        traceId,
        spanId: spanIdAt(1),
      };
      const resource = { attributes: keyValues({ 'service.name': 'shop', 'host.name': 'h1' }) };
      const stream = await stored('logs', logs([record], { resource, scope: { name: 'lib', version: '2' } }));
      expect(await stream.select('p_timestamp, p_time_ns, p_date, p_extra')).toEqual([
        ['2024-05-06T07:08:09.123Z', timeAt(0), '2024-05-06', null],
      ]);
      expect(
        await stream.select('service_name, scope_name, scope_version, resource_host_name, "host.name"'),
      ).toEqual([['shop', 'lib', '2', 'h1', 'h1']]);
      expect(
        await stream.select('body, severity_text, severity_number, event_name, trace_id, span_id'),
      ).toEqual([['paid', 'WARN', 13, 'payment', traceId, spanIdAt(1)]]);
    });

    it("take nothing from another resource's or scope's", async () => {
      const full = logs([{}], {
        resource: { attributes: keyValues({ 'service.name': 'shop' }) },
        scope: { name: 'lib' },
      });
      const stream = await stored('logs', {
        resourceLogs: [...full.resourceLogs, ...logs([{ timeUnixNano: timeAt(1) }]).resourceLogs],
      });
      expect(await stream.select('service_name, scope_name')).toEqual([
        ['shop', 'lib'],
        [null, null],
      ]);
    });

    it('with a time of zero go by their observed time, and with neither by their arrival', async () => {
      const before = Date.now();
      const stream = await stored(
        'logs',
        logs([{ timeUnixNano: '0', observedTimeUnixNano: timeAt(9) }, { timeUnixNano: '0' }]),
      );
      const [[observed], [, arrival]] = await stream.select('p_time_ns, p_timestamp');
      expect(observed).toBe(timeAt(9));
      expect(Date.parse(arrival)).toBeGreaterThanOrEqual(before);
      expect(Date.parse(arrival)).toBeLessThanOrEqual(Date.now());
    });

    it('keep times exact whichever bits are set, and however old', async () => {
      const high = (baseTime >> 32n) << 32n;
      const midnight = 1_715_040_000_000_000_000n;
      const times = [1n, high, high + 2n ** 31n, high + 2n ** 32n - 1n, midnight - 1n, midnight];
      const stream = await stored('logs', logs(times.map((time) => ({ timeUnixNano: String(time) }))));
      const dateOf = (time) => new Date(Number(time / 1_000_000n)).toISOString();
      expect(await stream.select('CAST(p_time_ns AS varchar), p_timestamp, p_date')).toEqual(
        times.map((time) => [String(time), dateOf(time), dateOf(time).slice(0, 10)]),
      );
    });

    it('with an invalid id belong to no trace', async () => {
      const stream = otlp.stream('logs', encoding);
      await stream.accept(
        logs(['', '00'.repeat(16), 'abcd'].map((id) => ({ traceId: id, spanId: id.slice(0, 16) }))),
      );
      expect(await stream.count('trace_id IS NULL AND span_id IS NULL')).toBe(3);
    });
  });

  describe('spans', () => {
    it('fill the documented columns, and may leave out all but their ids', async () => {
      const events = [{ name: 'retry', timeUnixNano: timeAt(5), attributes: keyValues({ attempt: 2n }) }];
      const full = {
        kind: 2,
        status: { code: 2, message: 'boom' },
        parentSpanId: spanIdAt(9),
        events,
        links: [{ traceId, spanId: spanIdAt(8) }],
      };
      const stream = await stored('traces', traces([full, { status: { code: 1 } }, { name: undefined }]));
      expect(
        await stream.select(
          'parent_span_id, operation_name, span_kind, status_code, status_message, duration_ns',
        ),
      ).toEqual([
        [spanIdAt(9), 'span 0', 'server', 'error', 'boom', 1000],
        [null, 'span 1', 'unspecified', 'ok', null, 1000],
        [null, null, 'unspecified', 'unset', null, 1000],
      ]);
      const nested =
        "json_extract_scalar(events, '$[0].attributes.attempt'), json_extract_scalar(links, '$[0].span_id')";
      expect((await stream.select(nested))[0]).toEqual(['2', spanIdAt(8)]);
    });

    it('that end before they start, or lack a start or an end, last zero and keep both times', async () => {
      const times = [
        { endTimeUnixNano: timeAt(-1) },
        { endTimeUnixNano: '0' },
        { startTimeUnixNano: '0' },
        { startTimeUnixNano: '0', endTimeUnixNano: '0' },
      ];
      const stream = await stored('traces', traces(times));
      expect(await stream.count("duration_ns = 0 AND p_date > '2000'")).toBe(4);
    });

    it('with an empty or all-zero parent are roots', async () => {
      const stream = await stored('traces', traces([{ parentSpanId: '' }, { parentSpanId: '00'.repeat(8) }]));
      expect(await stream.count('parent_span_id IS NULL')).toBe(2);
    });

    it('with an invalid id are rejected, and leave nothing on the next span', async () => {
      const ids = [
        ...['', '00'.repeat(16), 'ab'.repeat(15), 'ab'.repeat(17)].map((id) => ({ traceId: id })),
        ...['', '00'.repeat(8), 'ab'.repeat(7), 'ab'.repeat(16)].map((id) => ({ spanId: id })),
      ];
      const good = {
        spanId: spanIdAt(0),
        name: 'good',
        startTimeUnixNano: timeAt(0),
        endTimeUnixNano: timeAt(1),
      };
      const stream = otlp.stream('traces', encoding);
      const bad = ids.map((id) => ({
        ...id,
        attributes: keyValues({ leftover: true }),
        events: [{ name: 'e' }],
      }));
      const { partialSuccess } = await stream.send(traces([...bad, good]));
      expect(partialSuccess).toEqual({
        rejectedSpans: 8,
        errorMessage: expect.stringMatching(/trace id.*span id/),
      });
      await stream.expectRecords(traces([good]));
    });

    it('that come again in another request are kept, and count once by their ids', async () => {
      const stream = otlp.stream('traces', encoding);
      await stream.accept(traces([{}]));
      await stream.accept(traces([{}, {}]));
      expect(await stream.select('count(*), count(DISTINCT trace_id || span_id)', '')).toEqual([[3, 2]]);
    });
  });

  describe('points', () => {
    it('of a delta sum keep their temporality and start', async () => {
      const points = [3, 4].map((n) => ({ asInt: String(n), startTimeUnixNano: timeAt(-n) }));
      const stream = await stored(
        'metrics',
        metrics('sum', points, { aggregationTemporality: 1, isMonotonic: true }),
      );
      expect(
        await stream.select('metric_type, aggregation_temporality, is_monotonic, start_time_ns, value'),
      ).toEqual([
        ['sum', 'delta', true, timeAt(-3), 3],
        ['sum', 'delta', true, timeAt(-4), 4],
      ]);
    });

    it('of an exponential histogram keep negative scales and offsets, and a scale that changes', async () => {
      const points = [
        {
          count: '9',
          scale: -3,
          zeroCount: '2',
          positive: { offset: -7, bucketCounts: ['1', '0', '2'] },
          negative: { offset: 4, bucketCounts: ['4'] },
        },
        { count: '1', scale: 20, positive: { bucketCounts: ['1'] } },
      ];
      const stream = await stored(
        'metrics',
        metrics('exponentialHistogram', points, { aggregationTemporality: 2 }),
      );
      expect(
        await stream.select(
          'scale, zero_count, positive_offset, positive_bucket_counts, negative_offset, negative_bucket_counts',
        ),
      ).toEqual([
        [-3, 2, -7, [1, 0, 2], 4, [4]],
        [20, 0, 0, [1], null, null],
      ]);
    });

    it('whose lowest flag is set mark a gap and have no value, whatever the other flags', async () => {
      const stream = await stored(
        'metrics',
        metrics(
          'sum',
          [0, 1, 2, 3].map((flags) => ({ flags, asDouble: 5 })),
        ),
      );
      expect(await stream.select('value, flags')).toEqual([
        [5, null],
        [null, 1],
        [5, 2],
        [null, 3],
      ]);
    });

    it('of a histogram may have no buckets, and a sum of zero is not a missing sum', async () => {
      const stream = await stored('metrics', metrics('histogram', [{ count: '3', sum: 0 }, { count: '2' }]));
      expect(await stream.select('"count", "sum", cardinality(bucket_counts)')).toEqual([
        [3, 0, 0],
        [2, null, 0],
      ]);
    });

    it('of a summary may leave out what is zero', async () => {
      const stream = await stored(
        'metrics',
        metrics('summary', [{ quantileValues: [{}, { quantile: 1, value: 8 }] }]),
      );
      expect(await stream.select('"count", "sum", quantiles, quantile_values')).toEqual([
        [0, 0, [0, 1], [0, 8]],
      ]);
    });

    it('keep every exemplar', async () => {
      const exemplars = [
        { asInt: '1', traceId },
        { asDouble: 1 },
        { asDouble: 'NaN', filteredAttributes: keyValues({ a: 'b' }) },
      ];
      const stream = await stored('metrics', metrics('gauge', [{ asDouble: 1, exemplars }]));
      expect(await stream.select('json_array_length(exemplars)')).toEqual([[3]]);
    });

    it('have only their own labels, and a series_id that depends on those and not on their order', async () => {
      const labels = [{ a: '1', b: '2' }, { b: '2', a: '1' }, { a: '2', b: '1' }, { a: '1' }, { a: 1n }, {}];
      const stream = await stored(
        'metrics',
        metrics(
          'gauge',
          labels.map((set, asDouble) => ({ asDouble, attributes: keyValues(set) })),
        ),
      );
      const rows = await stream.select('series_id, b');
      expect(rows.map(([, b]) => b)).toEqual(['2', '2', '1', null, null, null]);
      expect(rows.map(([id]) => rows.findIndex(([other]) => other === id))).toEqual([0, 0, 2, 3, 4, 5]);
    });
  });
});

it('a series has one id in both encodings and in every stream', async () => {
  const request = metrics('gauge', [
    { asInt: '1', attributes: keyValues({ a: 'x', b: [1n], c: { d: 1.5 } }) },
  ]);
  const ids = await Promise.all(
    encodings.map(async (encoding) => (await otlp.stored('metrics', encoding, request)).select('series_id')),
  );
  expect(ids[0]).toEqual([[expect.stringMatching(/^[\da-f]{16}$/)]]);
  expect(ids[1]).toEqual(ids[0]);
});
