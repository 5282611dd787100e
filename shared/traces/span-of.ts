import { msOfNs } from '../explore/durations.ts';
import { plainAttributes, type StoredRecord, scopeOf } from '../explore/records.ts';
import type { Fields } from '../export/fields.ts';
import { timestampValue } from '../query/values.ts';
import type { Span } from './trace-schemas.ts';

export function spanOf(record: StoredRecord): Span {
  const { fields, attributes } = record;
  const start = fields.integer('p_time_ns') ?? 0n;
  const duration = fields.integer('duration_ns') ?? 0n;
  return {
    trace_id: fields.text('trace_id') ?? '',
    span_id: fields.text('span_id') ?? '',
    parent_span_id: fields.text('parent_span_id') ?? null,
    service_name: fields.text('service_name') ?? null,
    operation_name: fields.text('operation_name') ?? '',
    span_kind: fields.text('span_kind') ?? 'unspecified',
    status_code: fields.text('status_code') ?? 'unset',
    status_message: fields.text('status_message') ?? null,
    start_time: timestampValue(start),
    end_time: timestampValue(start + duration),
    start_time_ns: String(start),
    duration_ms: msOfNs(duration),
    trace_state: fields.text('trace_state') ?? null,
    attributes: plainAttributes(attributes.record),
    resource: plainAttributes(attributes.resource),
    scope: scopeOf(record),
    events: fields.objects('events')?.map((event) => eventOf(event, start)) ?? [],
    links: fields.objects('links')?.map(linkOf) ?? [],
    dropped_attributes_count: fields.int32('dropped_attributes_count') ?? 0,
    dropped_events_count: fields.int32('dropped_events_count') ?? 0,
    dropped_links_count: fields.int32('dropped_links_count') ?? 0,
  };
}

/** Of a span's event or a point's exemplar, which may have come without one. */
export function timeWithin(part: Fields, ownerTime: bigint): bigint {
  return BigInt(part.text('time_ns') ?? 0) || ownerTime;
}

function eventOf(event: Fields, spanStart: bigint): Span['events'][number] {
  const time = timeWithin(event, spanStart);
  return {
    time: timestampValue(time),
    time_ns: String(time),
    name: event.text('name') ?? '',
    attributes: plainAttributes(event.attributes('attributes')),
  };
}

function linkOf(link: Fields): Span['links'][number] {
  return {
    trace_id: link.text('trace_id') ?? null,
    span_id: link.text('span_id') ?? null,
    trace_state: link.text('trace_state') ?? null,
    attributes: plainAttributes(link.attributes('attributes')),
  };
}
