import { attributeText, plainValue, type StoredRecord } from '../explore/records.ts';
import type { Fields } from '../export/fields.ts';
import type { KeyValue } from '../export/otlp-json.ts';
import { timeWithin } from '../traces/span-of.ts';
import type { JaegerTag, JaegerTrace } from './jaeger-schemas.ts';
import { unknownService } from './names.ts';

type JaegerSpan = JaegerTrace['spans'][number];

/** The tags that stand for what Jaeger's model has no field for. */
export const columnsOfTags: ReadonlyMap<string, string> = new Map([
  ['span.kind', 'span_kind'],
  ['otel.status_code', 'status_code'],
  ['otel.status_description', 'status_message'],
  ['otel.scope.name', 'scope_name'],
  ['otel.scope.version', 'scope_version'],
  ['w3c.tracestate', 'trace_state'],
  ['otel.dropped_attributes_count', 'dropped_attributes_count'],
  ['otel.dropped_events_count', 'dropped_events_count'],
  ['otel.dropped_links_count', 'dropped_links_count'],
]);

/** In Jaeger's own model and in the order of `ids`, without the traces that have no span. */
export function jaegerTraces(ids: readonly string[], spans: readonly StoredRecord[]): JaegerTrace[] {
  const byTrace = new Map<string, StoredRecord[]>(ids.map((id) => [id, []]));
  for (const span of spans) byTrace.get(span.fields.text('trace_id') ?? '')?.push(span);
  return [...byTrace].flatMap(([id, own]) => (own.length > 0 ? traceOf(id, own) : []));
}

function traceOf(traceID: string, records: readonly StoredRecord[]): JaegerTrace {
  const processes: JaegerTrace['processes'] = {};
  const processIds = new Map<string, string>();
  const spans = records.map((record) => {
    const { resource } = record.attributes;
    const identity = JSON.stringify(resource);
    const processID = processIds.get(identity) ?? `p${processIds.size + 1}`;
    processIds.set(identity, processID);
    processes[processID] ??= {
      serviceName: record.fields.text('service_name') ?? unknownService,
      tags: resource.filter(({ key }) => key !== 'service.name').map(tagOf),
    };
    return spanOf(traceID, record, processID);
  });
  return { traceID, spans, processes, warnings: null };
}

function spanOf(traceID: string, record: StoredRecord, processID: string): JaegerSpan {
  const { fields } = record;
  const start = fields.integer('p_time_ns') ?? 0n;
  const parent = fields.text('parent_span_id');
  return {
    traceID,
    spanID: fields.text('span_id') ?? '',
    // Jaeger's only flag in common with OTLP's is the one for "sampled".
    flags: (fields.int32('flags') ?? 0) & 1,
    operationName: fields.text('operation_name') ?? '',
    references: [
      ...(parent ? [{ refType: 'CHILD_OF', traceID, spanID: parent } as const] : []),
      ...(fields.objects('links') ?? []).flatMap(referenceOf),
    ],
    startTime: microseconds(start),
    duration: microseconds(fields.integer('duration_ns') ?? 0n),
    tags: spanTags(record),
    logs: (fields.objects('events') ?? []).map((event) => ({
      timestamp: microseconds(timeWithin(event, start)),
      fields: withOwn(event.attributes('attributes') ?? [], [['event', event.text('name')]]),
    })),
    processID,
    warnings: null,
  };
}

function referenceOf(link: Fields): JaegerSpan['references'] {
  const [traceID, spanID] = [link.text('trace_id'), link.text('span_id')];
  return traceID && spanID ? [{ refType: 'FOLLOWS_FROM', traceID, spanID }] : [];
}

function spanTags({ row, attributes }: StoredRecord): JaegerTag[] {
  const own = [...columnsOfTags].map(([key, column]) => {
    const value = row[column];
    if (typeof value === 'bigint') return [key, Number(value)] as const;
    if (typeof value !== 'string') return [key, undefined] as const;
    if (column === 'status_code') return [key, value === 'unset' ? undefined : value.toUpperCase()] as const;
    return [key, column === 'span_kind' && value === 'unspecified' ? undefined : value] as const;
  });
  const tags = withOwn([...attributes.record, ...attributes.scope], own);
  if (row.status_code !== 'error') return tags;
  return [...tags.filter(({ key }) => key !== 'error'), { key: 'error', type: 'bool', value: true }];
}

/** An attribute keeps its key against a tag of ours. */
function withOwn(
  attributes: readonly KeyValue[],
  own: readonly (readonly [string, string | number | undefined])[],
): JaegerTag[] {
  const added = own.flatMap(([key, value]): JaegerTag[] =>
    value === undefined || attributes.some((attribute) => attribute.key === key)
      ? []
      : [{ key, type: typeof value === 'string' ? 'string' : 'int64', value }],
  );
  return [...added, ...attributes.map(tagOf)];
}

/** Arrays and maps become JSON text, and so does a number that JSON cannot carry. */
function tagOf({ key, value }: KeyValue): JaegerTag {
  const plain = plainValue(value);
  if (typeof plain === 'boolean') return { key, type: 'bool', value: plain };
  if (typeof plain === 'number') return { key, type: value.intValue ? 'int64' : 'float64', value: plain };
  return {
    key,
    type: value.bytesValue ? 'binary' : 'string',
    value: plain === null ? '' : attributeText(plain),
  };
}

function microseconds(ns: bigint): number {
  return Number(ns / 1000n);
}
