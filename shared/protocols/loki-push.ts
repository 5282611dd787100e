import { JsonSyntaxError } from '../codec/json-reader.ts';
import { WireError } from '../codec/proto-reader.ts';
import { RequestError } from '../errors.ts';
import type { Decoded } from '../ingest/ingestor.ts';
import { BadRecord } from '../otlp/rejections.ts';
import { firstLabel, type Labels } from './labels.ts';
import { lokiStreamsInJson } from './loki-json.ts';
import { lokiStreamsInProtobuf } from './loki-protobuf.ts';
import type { LokiEntry, LokiStream } from './loki-streams.ts';
import { OtlpRewrite } from './otlp-rewrite.ts';

/** The labels that name a service, in the order in which Loki tries them. */
const serviceLabels = [
  'service.name',
  'service_name',
  'service',
  'app',
  'application',
  'app_name',
  'name',
  'app_kubernetes_io_name',
  'container',
  'container_name',
  'k8s_container_name',
  'component',
  'workload',
  'job',
  'k8s_job_name',
];

const levelLabels = ['level', 'severity', 'severity_text', 'detected_level', 'log_level', 'lvl'];

/** Syslog's levels have the numbers that OpenTelemetry's log data model gives them. */
const severityNumbers: ReadonlyMap<string, number> = new Map(
  Object.entries({
    trace: 1,
    debug: 5,
    info: 9,
    information: 9,
    informational: 9,
    notice: 10,
    warn: 13,
    warning: 13,
    err: 17,
    error: 17,
    crit: 18,
    critical: 18,
    alert: 19,
    emerg: 21,
    emergency: 21,
    fatal: 21,
    panic: 21,
  }),
);

const ids = [
  { field: 9, size: 16, column: 'trace_id', names: ['trace_id', 'traceID', 'traceId'] },
  { field: 10, size: 8, column: 'span_id', names: ['span_id', 'spanID', 'spanId'] },
];

/** Decodes an inflated push into log rows: labels as the resource, and structured metadata as attributes. */
export function decodeLokiPush(encoding: 'json' | 'protobuf', body: Uint8Array, now: number): Decoded {
  const otlp = new OtlpRewrite(now);
  try {
    for (const stream of (encoding === 'json' ? lokiStreamsInJson : lokiStreamsInProtobuf)(body))
      otlp.message(1, () => writeStream(otlp, stream));
  } catch (cause) {
    if (!(cause instanceof JsonSyntaxError || cause instanceof WireError)) throw cause;
    const message = `The body is not a Loki push in ${encoding === 'json' ? 'JSON' : encoding}: ${cause.message}.`;
    throw new RequestError(400, 'invalid_body', message, { cause });
  }
  return otlp.decode('logs', body);
}

function writeStream(otlp: OtlpRewrite, { labels, entries }: LokiStream): void {
  if (labels) otlp.message(1, () => otlp.attributes(1, resourceOf(labels)));
  otlp.message(2, () => {
    for (const entry of entries) otlp.record(() => writeEntry(otlp, entry, labels));
  });
}

/** `service_name` is Loki's spelling of `service.name`, so both share one column. */
function resourceOf(labels: Labels): Labels {
  const service = firstLabel(labels, serviceLabels);
  if (service === undefined) return labels;
  const resource = new Map([['service.name', service], ...labels]);
  if (resource.get('service_name') === service) resource.delete('service_name');
  return resource;
}

function writeEntry(
  otlp: OtlpRewrite,
  { timeNs, line, metadata }: LokiEntry,
  labels: Labels | undefined,
): void {
  if (!labels) throw new BadRecord('the labels are not of the form {name="value", ...}');
  if (timeNs === undefined) throw new BadRecord('the time is not a number of nanoseconds');
  otlp.recordTime(1, timeNs);
  const level = firstLabel(metadata, levelLabels) ?? firstLabel(labels, levelLabels);
  if (level) otlp.varintField(2, severityNumbers.get(level.toLowerCase()) ?? 0).textField(3, level);
  otlp.message(5, () => otlp.bytesField(1, line));
  for (const { field, size, column, names } of ids) {
    if (otlp.id(field, size, firstLabel(metadata, names))) metadata.delete(column);
  }
  otlp.attributes(6, metadata);
}
