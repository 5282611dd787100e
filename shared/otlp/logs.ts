import { fieldsUpTo } from '../codec/proto-reader.ts';
import type { Decoding } from './decoding.ts';
import { readRequest } from './envelopes.ts';

const logRecordFields = fieldsUpTo(12, 4);

export function readLogs(decoding: Decoding<'logs'>): void {
  readRequest(decoding, { readItem: (end) => decoding.record(end, readLogRecord) });
}

function readLogRecord(decoding: Decoding<'logs'>, end: number): void {
  const { reader, builder, columns, times } = decoding;
  let timeLow = 0;
  let timeHigh = 0;
  let observedLow = 0;
  let observedHigh = 0;
  let severity = 0;
  let bodyStart = 0;
  let bodyEnd = 0;
  while (reader.hasField(end)) {
    switch (reader.tag()) {
      case 0x09:
        reader.fixed64();
        ({ low: timeLow, high: timeHigh } = reader);
        break;
      case 0x59:
        decoding.unsigned64('the observed time');
        ({ low: observedLow, high: observedHigh } = reader);
        break;
      case 0x10:
        severity = reader.varint();
        break;
      case 0x1a:
        decoding.text(columns.severity_text);
        break;
      case 0x2a:
        reader.delimited();
        ({ start: bodyStart, end: bodyEnd } = reader);
        break;
      case 0x32:
        decoding.attribute(decoding.keys.roots.record, reader.enter());
        break;
      case 0x38:
        decoding.rareCount(columns.dropped_attributes_count, reader.varint());
        break;
      case 0x45:
        decoding.rareCount(columns.flags, reader.fixed32());
        break;
      // On a log record, an invalid id only means that it belongs to no trace.
      case 0x4a:
        decoding.id(columns.trace_id, 16);
        break;
      case 0x52:
        decoding.id(columns.span_id, 8);
        break;
      case 0x62:
        decoding.text(columns.event_name);
        break;
      default:
        reader.skip(logRecordFields);
    }
  }
  reader.position = bodyStart;
  readBody(decoding, bodyEnd);
  builder.setInt(columns.severity_number, severity);
  const wasObserved = (observedLow | observedHigh) !== 0;
  if (wasObserved) builder.set(columns.observed_time_ns, observedLow, observedHigh);
  if ((timeLow | timeHigh) !== 0) {
    times.set(timeLow, timeHigh);
    return;
  }
  builder.setConstant(columns.time_source, wasObserved ? 'observed' : 'arrival');
  if (wasObserved) times.set(observedLow, observedHigh);
  else times.setArrival();
}

/** `body` is always text. Any other kind of value is stored as JSON, and `body_type` says which it was. */
function readBody(decoding: Decoding<'logs'>, end: number): void {
  const { cursor, builder, columns } = decoding;
  cursor.readValue(end);
  if (cursor.kind === 'string') {
    builder.setText(columns.body, cursor.first, cursor.second);
  } else if (cursor.kind !== 'empty') {
    builder.setConstant(columns.body_type, cursor.kind);
    decoding.valueAsJson(columns.body, 0);
  }
}
