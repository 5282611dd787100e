import { ProtoReader } from '../../shared/codec/proto-reader.ts';
import { ProtoWriter } from '../../shared/codec/proto-writer.ts';
import type { Signal } from '../../shared/table/built-in-columns.ts';

/** For each level from a request down, the fields that lead to its records. */
type Levels = readonly (readonly number[])[];

const toItems: Levels = [[1], [2], [2]];
const levelsOf: Readonly<Record<Signal, Levels>> = {
  logs: toItems,
  traces: toItems,
  metrics: [...toItems, [5, 7, 9, 10, 11], [1]],
};

/** Requests with the same records, each of about `maxBytes` at most unless one record is larger. */
export function splitRequest(signal: Signal, request: Buffer, maxBytes: number): Buffer[] {
  return split(request, levelsOf[signal], maxBytes);
}

/** Every part repeats the message's other fields, such as a resource or a metric's name. */
function split(message: Buffer, [fields, ...deeper]: Levels, maxBytes: number): Buffer[] {
  if (!fields || message.length <= maxBytes) return [message];
  const reader = new ProtoReader(message);
  const shared: Buffer[] = [];
  const children: { field: number; bytes: Buffer }[] = [];
  while (reader.hasField(message.length)) {
    const start = reader.position;
    const field = reader.tag() >>> 3;
    reader.skip();
    if (fields.includes(field)) children.push({ field, bytes: message.subarray(reader.start, reader.end) });
    else shared.push(message.subarray(start, reader.position));
  }
  const common = Buffer.concat(shared);
  const room = Math.max(maxBytes - common.length, maxBytes / 2);
  const parts: Buffer[] = [];
  let writer = new ProtoWriter();
  for (const { field, bytes } of children) {
    for (const child of split(bytes, deeper, room)) {
      if (writer.length > 0 && writer.length + child.length > room) {
        parts.push(Buffer.concat([common, writer.finish()]));
        writer = new ProtoWriter();
      }
      writer.bytesField(field, child);
    }
  }
  return [...parts, Buffer.concat([common, writer.finish()])];
}
