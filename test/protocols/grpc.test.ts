import { Metadata, status } from '@grpc/grpc-js';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-grpc';
import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-grpc';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-grpc';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { expect, it } from 'vitest';
import { probeAsProtobuf } from '../../cli/verify/probe.ts';
import { call } from './grpc-client.ts';
import { useServer } from './use-server.ts';
import { decode } from './wire.ts';

const key = 'grpc-test-key';
const server = useServer({ env: { LAKELET_ADMIN_KEY: key } });
const headers = { authorization: `Bearer ${key}` };
const log = (body: string, timeNs = BigInt(Date.now()) * 1_000_000n) => probeAsProtobuf({ body, timeNs });

it.each(['none', 'gzip'])(
  "OpenTelemetry's exporters send all three signals, with compression %s",
  async (compression) => {
    const options = { url: server.grpcUrl, compression, metadata: Metadata.fromHttp2Headers(headers) };
    const resource = resourceFromAttributes({ 'service.name': compression });
    const logs = new LoggerProvider({
      resource,
      processors: [new BatchLogRecordProcessor(new OTLPLogExporter(options))],
    });
    const traces = new BasicTracerProvider({
      resource,
      spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter(options))],
    });
    const readers = [new PeriodicExportingMetricReader({ exporter: new OTLPMetricExporter(options) })];
    const metrics = new MeterProvider({ resource, readers });
    logs.getLogger('test').emit({ body: 'paid é' });
    traces.getTracer('test').startSpan('checkout').end();
    metrics.getMeter('test').createCounter('orders').add(3);
    await Promise.all([logs.shutdown(), traces.shutdown(), metrics.shutdown()]);

    const from = (stream: string) => `FROM ${stream} WHERE service_name = '${compression}'`;
    expect(await server.stored(`SELECT body ${from('logs')}`)).toEqual([{ body: 'paid é' }]);
    expect(await server.stored(`SELECT operation_name ${from('traces')}`)).toEqual([
      { operation_name: 'checkout' },
    ]);
    expect(await server.stored(`SELECT metric_name, value ${from('metrics')}`)).toEqual([
      { metric_name: 'orders', value: 3 },
    ]);
  },
);

it('takes the stream from metadata, and a message past the 4 MB that gRPC servers stop at', async () => {
  const sent = await call(server.grpcUrl, log('x'.repeat(9e6)), {
    headers: { 'x-api-key': key, 'x-p-stream': 'large' },
  });
  expect(sent).toEqual({ error: null, reply: Buffer.alloc(0) });
  expect(await server.stored('SELECT length(body) AS size FROM large')).toEqual([{ size: 9e6 }]);
});

it('reports partial success', async () => {
  const { reply } = await call(server.grpcUrl, Buffer.concat([log('now'), log('later', 2n ** 62n)]), {
    headers,
  });
  expect(decode('ExportResponse', reply).partial).toEqual({
    rejected: 1,
    message: expect.stringContaining('future'),
  });
});

it.each([
  ['no key', log('x'.repeat(2e6)), {}, status.UNAUTHENTICATED, 'needs a key'],
  [
    'a message that is not OTLP',
    Buffer.of(0x0a, 9),
    { headers },
    status.INVALID_ARGUMENT,
    'not an OTLP logs request',
  ],
  [
    'a bad stream',
    log('a'),
    { headers: { ...headers, 'x-p-stream': '100%' } },
    status.INVALID_ARGUMENT,
    '"100%"',
  ],
  ['another method', log('a'), { headers, method: '/a.B/C' }, status.UNIMPLEMENTED, 'no method "/a.B/C"'],
  [
    'a message that inflates past the limit',
    Buffer.alloc(65 << 20),
    { headers, channel: { 'grpc.default_compression_algorithm': 2 } },
    status.RESOURCE_EXHAUSTED,
    'smaller batches',
  ],
])('refuses %s for good', async (_, message, options, code, details) => {
  const { error } = await call(server.grpcUrl, message, options);
  expect(error).toMatchObject({ code, details: expect.stringContaining(details) });
  expect(error.metadata.get('grpc-status-details-bin')).toEqual([]);
});
