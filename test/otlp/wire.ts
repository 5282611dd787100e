import protobuf from 'protobufjs';
import { timeAt } from './requests.ts';

/** Protobuf field by field, for what a generated encoder will not write. */

const tag = (number: number, wireType: number) => protobuf.Writer.create().uint32(number * 8 + wireType);

export function field(number: number, ...content: (Uint8Array | string)[]) {
  const bytes = Buffer.concat(content.map((part) => (typeof part === 'string' ? Buffer.from(part) : part)));
  return tag(number, 2).bytes(bytes).finish();
}

export const varint = (number: number, value: number) => tag(number, 0).int64(value).finish();
export const fixed32 = (number: number, value: number) => tag(number, 5).fixed32(value).finish();
export const fixed64 = (number: number, value: string) => tag(number, 1).fixed64(value).finish();
export const double = (number: number, value: number) => tag(number, 1).double(value).finish();

/** A request with one resource and one scope. `items` are whole fields of the scope's message. */
export const envelope = (...items: Uint8Array[]) => field(1, field(2, ...items));

export const logRecord = (...fields: Uint8Array[]) => field(2, fixed64(1, timeAt(0)), ...fields);

export const repeated = (bytes: Uint8Array, times: number) => Buffer.alloc(bytes.length * times, bytes);
