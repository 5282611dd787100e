import { spanKinds, statusCodes } from '../otlp/traces.ts';
import type { Fields, RowFields } from './fields.ts';
import type { KeyValue, Message } from './otlp-json.ts';

export function spanOf(row: RowFields<'traces'>, attributes: readonly KeyValue[]): Message {
  // With a `time_source`, the span came without a start and `p_time_ns` stands in for it.
  const start = row.text('time_source') ? 0n : (row.integer('p_time_ns') ?? 0n);
  const end = row.integer('irregular_end_time_ns') ?? start + (row.integer('duration_ns') ?? 0n);
  return {
    traceId: row.text('trace_id'),
    spanId: row.text('span_id'),
    parentSpanId: row.text('parent_span_id'),
    traceState: row.text('trace_state'),
    flags: row.int32('flags'),
    name: row.text('operation_name'),
    kind: row.enumeration('span_kind', spanKinds),
    startTimeUnixNano: String(start),
    endTimeUnixNano: String(end),
    attributes,
    droppedAttributesCount: row.int32('dropped_attributes_count'),
    events: row.objects('events')?.map(eventOf),
    droppedEventsCount: row.int32('dropped_events_count'),
    links: row.objects('links')?.map(linkOf),
    droppedLinksCount: row.int32('dropped_links_count'),
    status: { code: row.enumeration('status_code', statusCodes), message: row.text('status_message') },
  };
}

function eventOf(event: Fields): Message {
  return {
    timeUnixNano: event.text('time_ns'),
    name: event.text('name'),
    attributes: event.attributes('attributes'),
    droppedAttributesCount: event.int32('dropped_attributes_count'),
  };
}

function linkOf(link: Fields): Message {
  return {
    traceId: link.text('trace_id'),
    spanId: link.text('span_id'),
    traceState: link.text('trace_state'),
    flags: link.int32('flags'),
    attributes: link.attributes('attributes'),
    droppedAttributesCount: link.int32('dropped_attributes_count'),
  };
}
