import { fieldsUpTo } from '../codec/proto-reader.ts';
import type { Decoding } from './decoding.ts';
import { readRequest } from './envelopes.ts';
import { BadRecord } from './rejections.ts';

type SpanDecoding = Decoding<'traces'>;

export const spanKinds = ['unspecified', 'internal', 'server', 'client', 'producer', 'consumer'] as const;
export const statusCodes = ['unset', 'ok', 'error'] as const;

const spanFields = fieldsUpTo(16);
const statusFields = fieldsUpTo(3, 1);
const eventFields = fieldsUpTo(4);
const linkFields = fieldsUpTo(6);

export function readTraces(decoding: SpanDecoding): void {
  readRequest(decoding, { readItem: (end) => decoding.record(end, readSpan) });
}

function readSpan(decoding: SpanDecoding, end: number): void {
  const { reader, columns } = decoding;
  let hasTraceId = false;
  let hasSpanId = false;
  let hasBadParent = false;
  let kind = 0;
  let status = 0;
  let startLow = 0;
  let startHigh = 0;
  let endLow = 0;
  let endHigh = 0;
  let events: number[] | undefined;
  let links: number[] | undefined;
  while (reader.hasField(end)) {
    switch (reader.tag()) {
      case 0x0a:
        hasTraceId = decoding.id(columns.trace_id, 16);
        break;
      case 0x12:
        hasSpanId = decoding.id(columns.span_id, 8);
        break;
      case 0x1a:
        decoding.text(columns.trace_state);
        break;
      case 0x22:
        hasBadParent = !decoding.id(columns.parent_span_id, 8) && !decoding.isAllZeros();
        break;
      case 0x2a:
        decoding.text(columns.operation_name);
        break;
      case 0x30:
        kind = reader.varint();
        break;
      case 0x39:
        reader.fixed64();
        ({ low: startLow, high: startHigh } = reader);
        break;
      case 0x41:
        decoding.unsigned64('the end time');
        ({ low: endLow, high: endHigh } = reader);
        break;
      case 0x4a:
        decoding.attribute(decoding.keys.roots.record, reader.enter());
        break;
      case 0x50:
        decoding.rareCount(columns.dropped_attributes_count, reader.varint());
        break;
      case 0x5a:
        events ??= [];
        reader.collect(events);
        break;
      case 0x60:
        decoding.rareCount(columns.dropped_events_count, reader.varint());
        break;
      case 0x6a:
        links ??= [];
        reader.collect(links);
        break;
      case 0x70:
        decoding.rareCount(columns.dropped_links_count, reader.varint());
        break;
      case 0x7a:
        status = readStatus(decoding, reader.enter(), status);
        break;
      case 0x85:
        decoding.rareCount(columns.flags, reader.fixed32());
        break;
      default:
        reader.skip(spanFields);
    }
  }
  if (!hasTraceId) throw new BadRecord('the trace id must be 16 bytes and not all zeros');
  if (!hasSpanId) throw new BadRecord('the span id must be 8 bytes and not all zeros');
  if (hasBadParent) throw new BadRecord('the parent span id must be 8 bytes or empty');
  decoding.enumeration(columns.span_kind, spanKinds, kind);
  decoding.enumeration(columns.status_code, statusCodes, status);
  if (events) decoding.objects(columns.events, events, writeEvent);
  if (links) decoding.objects(columns.links, links, writeLink);
  setTimes(decoding, startLow, startHigh, endLow, endHigh);
}

/** The end is the start plus `duration_ns`. Where it is not, the duration is zero and the end is kept. */
function setTimes(
  decoding: SpanDecoding,
  startLow: number,
  startHigh: number,
  endLow: number,
  endHigh: number,
): void {
  const { builder, columns, times } = decoding;
  const hasStart = (startLow | startHigh) !== 0;
  const durationHigh = endHigh - startHigh - Number(endLow >>> 0 < startLow >>> 0);
  if (hasStart && durationHigh >= 0) {
    builder.set(columns.duration_ns, (endLow - startLow) | 0, durationHigh);
  } else {
    builder.set(columns.duration_ns, 0, 0);
    builder.set(columns.irregular_end_time_ns, endLow, endHigh);
  }
  if (hasStart) {
    times.set(startLow, startHigh);
    return;
  }
  const hasEnd = (endLow | endHigh) !== 0;
  builder.setConstant(columns.time_source, hasEnd ? 'end' : 'arrival');
  if (hasEnd) times.set(endLow, endHigh);
  else times.setArrival();
}

/** Protobuf merges a message that comes in parts, so a part with no code keeps the earlier one. */
function readStatus(decoding: SpanDecoding, end: number, earlierCode: number): number {
  const { reader } = decoding;
  let code = earlierCode;
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x12) decoding.text(decoding.columns.status_message);
    else if (tag === 0x18) code = reader.varint();
    else reader.skip(statusFields);
  }
  return code;
}

function writeEvent({ reader, json }: SpanDecoding, end: number): void {
  const attributes: number[] = [];
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x09) json.readTime('time_ns');
    else if (tag === 0x12) json.readText('name');
    else if (tag === 0x1a) reader.collect(attributes);
    else if (tag === 0x20) json.countMember('dropped_attributes_count', reader.varint());
    else reader.skip(eventFields);
  }
  json.attributesMember(attributes);
}

function writeLink({ reader, json }: SpanDecoding, end: number): void {
  const attributes: number[] = [];
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x0a) json.readId('trace_id');
    else if (tag === 0x12) json.readId('span_id');
    else if (tag === 0x1a) json.readText('trace_state');
    else if (tag === 0x22) reader.collect(attributes);
    else if (tag === 0x28) json.countMember('dropped_attributes_count', reader.varint());
    else if (tag === 0x35) json.countMember('flags', reader.fixed32());
    else reader.skip(linkFields);
  }
  json.attributesMember(attributes);
}
