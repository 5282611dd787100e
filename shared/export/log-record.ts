import type { RowFields } from './fields.ts';
import type { AnyValue, KeyValue, Message } from './otlp-json.ts';
import { anyValueOf, parseStoredJson } from './stored-value.ts';

export function logRecordOf(row: RowFields<'logs'>, attributes: readonly KeyValue[]): Message {
  return {
    // With a `time_source`, the record came without a time and `p_time_ns` stands in for it.
    timeUnixNano: row.text('time_source') ? undefined : row.int64('p_time_ns'),
    observedTimeUnixNano: row.int64('observed_time_ns'),
    severityNumber: row.int32('severity_number'),
    severityText: row.text('severity_text'),
    eventName: row.text('event_name'),
    body: bodyOf(row),
    attributes,
    droppedAttributesCount: row.int32('dropped_attributes_count'),
    flags: row.int32('flags'),
    traceId: row.text('trace_id'),
    spanId: row.text('span_id'),
  };
}

function bodyOf(row: RowFields<'logs'>): AnyValue | undefined {
  const body = row.text('body');
  if (body === undefined) return undefined;
  return anyValueOf(row.text('body_type') ? parseStoredJson(body) : body);
}
