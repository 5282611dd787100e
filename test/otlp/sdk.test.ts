import { ROOT_CONTEXT, SpanKind, SpanStatusCode, trace, ValueType } from '@opentelemetry/api';
import { SeverityNumber } from '@opentelemetry/api-logs';
import { OTLPLogExporter as JsonLogs } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPLogExporter as ProtobufLogs } from '@opentelemetry/exporter-logs-otlp-proto';
import { OTLPMetricExporter as JsonMetrics } from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPMetricExporter as ProtobufMetrics } from '@opentelemetry/exporter-metrics-otlp-proto';
import { OTLPTraceExporter as JsonTraces } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufTraces } from '@opentelemetry/exporter-trace-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { AggregationType, MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { describe, expect, it, vi } from 'vitest';
import { encodings } from '../support/otlp-reference.ts';
import { useOtlpServer } from '../support/otlp-server.ts';
import { spanIdAt, timeAt, traceId } from './requests.ts';

const key = 'the-key-of-the-sdk-tests-0123456789';
const otlp = useOtlpServer({ env: { LAKELET_ADMIN_KEY: key } });

const exporters = {
  json: { logs: JsonLogs, traces: JsonTraces, metrics: JsonMetrics },
  protobuf: { logs: ProtobufLogs, traces: ProtobufTraces, metrics: ProtobufMetrics },
};

const resource = resourceFromAttributes({ 'service.name': 'checkout', 'host.name': 'web-1' });
const hrTime = (offsetNs: number) => [1_714_979_289, 123_456_789 + offsetNs];
const envelopeColumns = 'service_name, resource_host_name, scope_name, scope_version';
const envelopeValues = ['checkout', 'web-1', 'shop', '1.2.3'];

describe.concurrent.each(
  encodings.flatMap((encoding) => ['none', 'gzip'].map((compression) => [encoding, compression])),
)('the OpenTelemetry JS SDK, with %s and compression %s,', (encoding, compression) => {
  function connect(signal) {
    const stream = otlp.stream(signal, encoding);
    const exporter = new exporters[encoding][signal]({
      url: `${otlp.server.url}/v1/${signal}`,
      headers: { authorization: `Bearer ${key}`, 'x-p-stream': stream.name },
      timeoutMillis: 60_000,
      compression,
    });
    // The SDK only logs a failed export.
    const results = [];
    const send = exporter.export.bind(exporter);
    vi.spyOn(exporter, 'export').mockImplementation((items, done) =>
      send(items, (result) => {
        results.push(result);
        done(result);
      }),
    );
    async function finish(provider) {
      await provider.shutdown();
      expect(results).toEqual([{ code: 0 }]);
      expect(await stream.select(`DISTINCT ${envelopeColumns}`, '')).toEqual([envelopeValues]);
    }
    return { stream, exporter, finish };
  }

  it('sends logs', async () => {
    const { stream, exporter, finish } = connect('logs');
    const provider = new LoggerProvider({ resource, processors: [new BatchLogRecordProcessor(exporter)] });
    const logger = provider.getLogger('shop', '1.2.3');
    logger.emit({
      timestamp: hrTime(0),
      severityNumber: SeverityNumber.ERROR,
      severityText: 'ERROR',
      body: 'Card declined: “é” 😀',
      attributes: { 'order.id': 42, amount: 9.5, retried: false, card: { brand: 'visa' } },
      context: trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId: spanIdAt(1), traceFlags: 1 }),
    });
    logger.emit({ timestamp: hrTime(1), eventName: 'cart.emptied', body: { items: [1, 2] } });
    await finish(provider);
    expect(
      await stream.select('p_time_ns, severity_number, severity_text, body, event_name, trace_id, span_id'),
    ).toEqual([
      [timeAt(0), 17, 'ERROR', 'Card declined: “é” 😀', null, traceId, spanIdAt(1)],
      [timeAt(1), 0, null, '{"items":[1,2]}', 'cart.emptied', null, null],
    ]);
    expect((await stream.select('"order.id", amount, retried, card_brand'))[0]).toEqual([
      42,
      9.5,
      false,
      'visa',
    ]);
  });

  it('sends traces', async () => {
    const { stream, exporter, finish } = connect('traces');
    const provider = new BasicTracerProvider({
      resource,
      spanProcessors: [new BatchSpanProcessor(exporter)],
    });
    const tracer = provider.getTracer('shop', '1.2.3');
    const root = tracer.startSpan('POST /pay', {
      kind: SpanKind.SERVER,
      startTime: hrTime(0),
      attributes: { 'http.route': '/pay' },
    });
    const links = [{ context: { traceId, spanId: spanIdAt(1), traceFlags: 1 } }];
    const child = tracer.startSpan(
      'charge',
      { kind: SpanKind.CLIENT, startTime: hrTime(10), links },
      trace.setSpan(ROOT_CONTEXT, root),
    );
    child.addEvent('exception', { 'exception.type': 'Declined' }, hrTime(15));
    child.setStatus({ code: SpanStatusCode.ERROR, message: 'declined' }).end(hrTime(27));
    root.end(hrTime(100));
    await finish(provider);
    const [ofRoot, ofChild] = [root.spanContext(), child.spanContext()];
    expect(await stream.select('p_time_ns, duration_ns, trace_id, span_id, parent_span_id')).toEqual([
      [timeAt(0), 100, ofRoot.traceId, ofRoot.spanId, null],
      [timeAt(10), 17, ofRoot.traceId, ofChild.spanId, ofRoot.spanId],
    ]);
    expect(await stream.select('operation_name, span_kind, status_code, status_message, http_route')).toEqual(
      [
        ['POST /pay', 'server', 'unset', null, '/pay'],
        ['charge', 'client', 'error', 'declined', null],
      ],
    );
    const [, nested] = await stream.select('events, links');
    expect(nested.map((json) => JSON.parse(json))).toMatchObject([
      [{ name: 'exception', time_ns: timeAt(15), attributes: { 'exception.type': 'Declined' } }],
      [{ trace_id: traceId, span_id: spanIdAt(1) }],
    ]);
  });

  it('sends metrics', async () => {
    const { stream, exporter, finish } = connect('metrics');
    const provider = new MeterProvider({
      resource,
      readers: [new PeriodicExportingMetricReader({ exporter, exportIntervalMillis: 600_000 })],
      views: [{ instrumentName: 'size', aggregation: { type: AggregationType.EXPONENTIAL_HISTOGRAM } }],
    });
    const meter = provider.getMeter('shop', '1.2.3');
    meter.createCounter('orders', { unit: '{order}', valueType: ValueType.INT }).add(3, { region: 'eu' });
    meter.createUpDownCounter('queued').add(-2);
    meter.createGauge('heat', { unit: 'Cel' }).record(21.5);
    const latency = meter.createHistogram('latency', {
      unit: 'ms',
      advice: { explicitBucketBoundaries: [10, 100] },
    });
    const size = meter.createHistogram('size');
    for (const value of [0, 5, 50, 70]) for (const histogram of [latency, size]) histogram.record(value);
    await finish(provider);
    const columns =
      'metric_name, metric_type, metric_unit, aggregation_temporality, is_monotonic, value, region';
    expect(await stream.select(columns, 'ORDER BY 1')).toEqual([
      ['heat', 'gauge', 'Cel', null, null, 21.5, null],
      ['latency', 'histogram', 'ms', 'cumulative', null, null, null],
      ['orders', 'sum', '{order}', 'cumulative', true, 3, 'eu'],
      ['queued', 'sum', null, 'cumulative', false, -2, null],
      ['size', 'exponential_histogram', null, 'cumulative', null, null, null],
    ]);
    const totals = '"count", "sum", "min", "max"';
    expect(
      await stream.select(`${totals}, explicit_bounds, bucket_counts`, "WHERE metric_name = 'latency'"),
    ).toEqual([[4, 125, 0, 70, [10, 100], [2, 2, 0]]]);
    const [[count, zeros, scale, offset, buckets]] = await stream.select(
      '"count", zero_count, scale, positive_offset, positive_bucket_counts',
      "WHERE metric_name = 'size'",
    );
    expect([count, zeros]).toEqual([4, 1]);
    const filled = buckets.flatMap((inBucket, index) => Array(inBucket).fill(offset + index));
    expect(filled).toEqual([5, 50, 70].map((value) => Math.ceil(Math.log2(value) * 2 ** scale) - 1));
  });
});
