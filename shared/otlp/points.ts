import { doubleJson } from '../batch/value-json.ts';
import { fieldsUpTo } from '../codec/proto-reader.ts';
import { doubleOf, int64Of } from '../codec/words.ts';
import type { MetricDecoding, PointShape } from './point-shapes.ts';
import { BadRecord } from './rejections.ts';

const NO_RECORDED_VALUE = 1;
const exemplarFields = fieldsUpTo(7, 1);

/** Reads a data point of any type: first what all have, and then, unless it marks a gap, its measurements. */
export function readPoint(decoding: MetricDecoding, shape: PointShape, end: number): void {
  const { reader, builder, columns } = decoding;
  const start = reader.position;
  let timeLow = 0;
  let timeHigh = 0;
  let flags = 0;
  let exemplars: number[] | undefined;
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === shape.attributesTag) {
      decoding.attribute(decoding.keys.roots.record, reader.enter());
    } else if (tag === 0x11) {
      decoding.unsigned64('the start time');
      if ((reader.low | reader.high) !== 0) builder.set(columns.start_time_ns, reader.low, reader.high);
    } else if (tag === 0x19) {
      reader.fixed64();
      ({ low: timeLow, high: timeHigh } = reader);
    } else if (tag === shape.flagsTag) {
      flags = reader.varint();
    } else if (tag === shape.exemplarsTag) {
      exemplars ??= [];
      reader.collect(exemplars);
    } else {
      reader.skip(shape.measurementTags.includes(tag) ? undefined : shape.fields);
    }
  }
  if ((timeLow | timeHigh) === 0) throw new BadRecord('a data point needs a time');
  decoding.rareCount(columns.flags, flags);
  if (exemplars) decoding.objects(columns.exemplars, exemplars, writeExemplar);
  // What a gap carries is no sample: stored, it would read as a counter's reset.
  if ((flags & NO_RECORDED_VALUE) === 0) {
    reader.position = start;
    shape.readMeasurements(decoding, end);
  }
  decoding.times.set(timeLow, timeHigh);
}

function writeExemplar({ reader, json, builder }: MetricDecoding, end: number): void {
  const attributes: number[] = [];
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x19 || tag === 0x31) {
      reader.fixed64();
      const { low, high } = reader;
      json.member('value');
      builder.arena.ascii(tag === 0x19 ? doubleJson(doubleOf(low, high)) : String(int64Of(low, high)));
    } else if (tag === 0x11) json.readTime('time_ns');
    else if (tag === 0x22) json.readId('span_id');
    else if (tag === 0x2a) json.readId('trace_id');
    else if (tag === 0x3a) reader.collect(attributes);
    else reader.skip(exemplarFields);
  }
  json.attributesMember(attributes);
}
