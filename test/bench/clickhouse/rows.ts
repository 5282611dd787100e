import { decodeRequest } from '../../support/otlp-reference.ts';

/** Protobuf requests as rows of the exporter's tables, which hold every attribute as text. */

const spanKinds = ['Unspecified', 'Internal', 'Server', 'Client', 'Producer', 'Consumer'];
const statusCodes = ['Unset', 'Ok', 'Error'];

export function spanRows(request: Uint8Array) {
  return recordsIn(request, 'traces', 'Spans', 'spans').map(({ record: span, shared }) => {
    const { events = [], links = [] } = span;
    return {
      ...shared,
      Timestamp: timeText(span.startTimeUnixNano),
      TraceId: span.traceId,
      SpanId: span.spanId,
      ParentSpanId: span.parentSpanId ?? '',
      TraceState: span.traceState ?? '',
      SpanName: span.name ?? '',
      SpanKind: spanKinds[span.kind ?? 0],
      SpanAttributes: textMap(span.attributes),
      Duration: Number(BigInt(span.endTimeUnixNano) - BigInt(span.startTimeUnixNano)),
      StatusCode: statusCodes[span.status?.code ?? 0],
      StatusMessage: span.status?.message ?? '',
      'Events.Timestamp': events.map(({ timeUnixNano }) => timeText(timeUnixNano)),
      'Events.Name': events.map(({ name }) => name ?? ''),
      'Events.Attributes': events.map(({ attributes }) => textMap(attributes)),
      'Links.TraceId': links.map(({ traceId }) => traceId),
      'Links.SpanId': links.map(({ spanId }) => spanId),
      'Links.TraceState': links.map(({ traceState }) => traceState ?? ''),
      'Links.Attributes': links.map(({ attributes }) => textMap(attributes)),
    };
  });
}

export function logRows(request: Uint8Array) {
  return recordsIn(request, 'logs', 'Logs', 'logRecords').map(({ record: log, shared, resource, scope }) => ({
    ...shared,
    Timestamp: timeText(Number(log.timeUnixNano) ? log.timeUnixNano : log.observedTimeUnixNano),
    TraceId: log.traceId ?? '',
    SpanId: log.spanId ?? '',
    TraceFlags: log.flags ?? 0,
    SeverityText: log.severityText ?? '',
    SeverityNumber: log.severityNumber ?? 0,
    Body: text(log.body),
    ResourceSchemaUrl: resource.schemaUrl ?? '',
    ScopeSchemaUrl: scope.schemaUrl ?? '',
    ScopeAttributes: textMap(scope.scope?.attributes),
    LogAttributes: textMap(log.attributes),
  }));
}

/** ClickHouse's `JSONEachRow`. */
export function jsonLines(rows: object[]) {
  return Buffer.from(rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
}

function recordsIn(request: Uint8Array, signal: 'traces' | 'logs', kind: string, field: string) {
  return (decodeRequest(signal, 'protobuf', request)[`resource${kind}`] ?? []).flatMap((resource) => {
    const ResourceAttributes = textMap(resource.resource?.attributes);
    return (resource[`scope${kind}`] ?? []).flatMap((scope) => {
      const shared = {
        ServiceName: ResourceAttributes['service.name'] ?? '',
        ResourceAttributes,
        ScopeName: scope.scope?.name ?? '',
        ScopeVersion: scope.scope?.version ?? '',
      };
      return (scope[field] ?? []).map((record) => ({ record, shared, resource, scope }));
    });
  });
}

function timeText(nanoseconds = '0') {
  const digits = nanoseconds.padStart(10, '0');
  const second = new Date(Number(digits.slice(0, -9)) * 1000).toISOString().slice(0, 19);
  return `${second.replace('T', ' ')}.${digits.slice(-9)}`;
}

function textMap(attributes = []) {
  return Object.fromEntries(attributes.map(({ key, value }) => [key, text(value)]));
}

function text(value = {}) {
  if (value.arrayValue) return JSON.stringify((value.arrayValue.values ?? []).map(text));
  if (value.kvlistValue) return JSON.stringify(textMap(value.kvlistValue.values));
  return String(Object.values(value)[0] ?? '');
}
