import * as z from 'zod';
import type { Signal } from '../../shared/table/built-in-columns.ts';
import { bytes, type Content, type Operation, type Subject } from './operation.ts';

const header = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().optional().describe(description);

/** They count when a stream is made, by a write or by `PUT`. */
export const settingHeaders = z.object({
  'X-P-Time-Partition': header('The field that dates each JSON event.'),
  'X-P-Time-Partition-Limit': header('How old that field may be, such as `90d`.'),
  'X-P-Custom-Partition': header("Fields whose values divide each day's files, with commas between."),
  'X-P-Log-Source': header('The format of the events or lines.'),
});

const writeHeaders = settingHeaders.extend({
  'Idempotency-Key': header('A request that repeats it is stored once.'),
  'Idempotency-Time': header('When that key was first sent.'),
});

const eventHeaders = writeHeaders.extend({
  'X-P-Extract-Log': header('The field whose line is taken apart.'),
  'X-Lakelet-Time-Field': header('The field that dates the events of this request.'),
});

const toStream = (name: string): z.ZodObject =>
  writeHeaders.extend({ 'X-P-Stream': header(`By default \`${name}\`. The first write makes the stream.`) });

const event = z.record(z.string(), z.unknown());
const events = { 'application/json': z.union([event, z.array(event)]), 'application/x-ndjson': z.string() };
const accepted = z.object({ accepted: z.int(), warning: z.string().optional() }).meta({ id: 'Accepted' });
const delivered = z.object({ requestId: z.string(), timestamp: z.int() }).meta({ id: 'FirehoseAnswer' });

const otlpStatus = z.object({ code: z.int(), message: z.string() }).meta({ id: 'OtlpStatus' });

function otlp(signal: Signal, idSuffix = ''): Operation {
  const title = signal.replace(/^./, (letter) => letter.toUpperCase());
  const records = { logs: 'LogRecords', traces: 'Spans', metrics: 'DataPoints' }[signal];
  const resources = signal === 'traces' ? 'resourceSpans' : `resource${title}`;
  const either = (json: z.ZodType): Content => ({
    'application/json': json,
    'application/x-protobuf': bytes,
  });
  const partialSuccess = z.object({ [`rejected${records}`]: z.string(), errorMessage: z.string() });
  return {
    id: `export${title}${idSuffix}`,
    summary: `Send ${signal} as OTLP`,
    headers: toStream(signal),
    body: either(z.looseObject({ [resources]: z.array(event).optional() })),
    responses: { 200: either(z.object({ partialSuccess: partialSuccess.optional() })) },
    failure: either(otlpStatus),
  };
}

function remoteWrite(id: string): Operation {
  return {
    id,
    summary: 'Send metrics by Prometheus remote write 1.0 or 2.0',
    headers: toStream('metrics'),
    body: { 'application/x-protobuf': bytes },
    responses: { 204: null },
  };
}

export const ingestSubject: Subject = {
  name: 'Ingest',
  description:
    'Bodies may be compressed. An `X-P-*` header that is not listed becomes a field of each record.',
  operations: {
    'POST /v1/logs': otlp('logs'),
    'POST /v1/traces': otlp('traces'),
    'POST /v1/metrics': otlp('metrics'),
    'POST /api/v1/ingest/v1/logs': otlp('logs', 'UnderIngest'),
    'POST /api/v1/ingest/v1/traces': otlp('traces', 'UnderIngest'),
    'POST /api/v1/ingest/v1/metrics': otlp('metrics', 'UnderIngest'),
    'POST /api/v1/ingest': {
      id: 'ingestEvents',
      summary: 'Send JSON events',
      description: "It takes Firehose's deliveries too, and answers those in Firehose's way.",
      headers: eventHeaders.extend({
        'X-P-Stream': z.string().describe('The first write makes the stream.'),
      }),
      body: events,
      responses: { 200: z.union([accepted, delivered]) },
    },
    'POST /api/v1/logstream/{stream}': {
      id: 'ingestEventsInto',
      summary: 'Send JSON events to a stream that exists',
      headers: eventHeaders,
      body: events,
      responses: { 200: accepted },
    },
    'POST /api/v1/ingest/firehose': {
      id: 'ingestFirehose',
      summary: 'Take a delivery from Amazon Data Firehose',
      headers: toStream('firehose'),
      body: z.looseObject({
        requestId: z.string(),
        timestamp: z.int().optional(),
        records: z.array(z.object({ data: z.string().describe('Base64.') })),
      }),
      responses: { 200: delivered },
      failure: delivered.extend({ errorMessage: z.string() }),
    },
    'POST /loki/api/v1/push': {
      id: 'pushLoki',
      summary: "Send logs by Loki's push API",
      headers: toStream('logs'),
      body: {
        'application/json': z.looseObject({ streams: z.array(event) }),
        'application/x-protobuf': bytes,
      },
      responses: { 204: null },
    },
    'POST /api/v1/write': remoteWrite('remoteWrite'),
    'POST /prometheus/api/v1/write': remoteWrite('remoteWriteUnderPrometheus'),
  },
};
