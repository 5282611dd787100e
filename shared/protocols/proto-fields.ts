import { fieldsUpTo, type ProtoReader } from '../codec/proto-reader.ts';
import { doubleOf, int64Of } from '../codec/words.ts';
import { addLabel, type Labels } from './labels.ts';

/** Protobuf fields as plain values. Each function reads the field whose tag was just read. */

const labelFields = fieldsUpTo(2);

export function readText(reader: ProtoReader): string {
  reader.delimited();
  return reader.bytes.toString('utf8', reader.start, reader.end);
}

export function readInt64(reader: ProtoReader): bigint {
  return int64Of(reader.varint(), reader.high);
}

export function readDouble(reader: ProtoReader): number {
  reader.fixed64();
  return doubleOf(reader.low, reader.high);
}

/** Calls `readItem` for each number of a repeated field, whether it is packed or not. */
export function readNumbers(reader: ProtoReader, isPacked: boolean, readItem: () => void): void {
  if (!isPacked) {
    readItem();
    return;
  }
  const end = reader.enter();
  while (reader.hasField(end)) readItem();
}

/** A message of a name (1) and a value (2). */
export function readLabel(reader: ProtoReader, labels: Labels): void {
  const end = reader.enter();
  let name = '';
  let value = '';
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x0a) name = readText(reader);
    else if (tag === 0x12) value = readText(reader);
    else reader.skip(labelFields);
  }
  addLabel(labels, name, value);
}
