import { createHash } from 'node:crypto';
import protobuf from 'protobufjs';

/** Turns a short capture into a day of telemetry: copies of it, each with its own ids, times and UUIDs. */

export const dayStartMs = Date.UTC(2026, 0, 1, 12);
export const dayMs = 86_400_000;

/** Stands for the last 8 digits of every UUID in a template. */
export const uuidMark = 'QQQQQQQQ';
const uuidHead = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{4}(?=[\da-f]{8})/g;

/** Paths of field numbers from a request. */
const records = [1, 2, 2];
const layouts = {
  traces: { ids: [[1], [2], [4]], times: [[7], [8], [11, 1]] },
  logs: { ids: [[9], [10]], times: [[1], [11]] },
};

export interface Copy {
  /** 16 bytes, with which every id is XORed. */
  mask: Buffer;
  shiftNs: bigint;
  uuidTail: string;
}

export type Capture = ReturnType<typeof captureOf>;

/** `copies` are spread evenly over the day, and hold at least `rows` records together. */
export function captureOf(signal: 'traces' | 'logs', requests: Uint8Array[], rows: number) {
  const templates = requests.map((request) => templateOf(signal, request));
  const count = Math.ceil(rows / templates.reduce((sum, { size }) => sum + size, 0));
  const starts = templates.flatMap(({ bytes, times }) => times.map((at) => bytes.readBigUInt64LE(at)));
  const [firstNs] = BigUint64Array.from(starts).sort();
  const copies = Array.from({ length: count }, (_, index): Copy => {
    const noise = createHash('sha256').update(`${signal} ${index}`).digest();
    const startMs = dayStartMs + Math.floor((index * dayMs) / count);
    return {
      mask: noise.subarray(0, 16),
      shiftNs: BigInt(startMs) * 1_000_000n + BigInt(noise.readUInt16LE(16)) - firstNs,
      uuidTail: noise.toString('hex', 20, 24),
    };
  });
  return {
    signal,
    copies,
    rows: count * templates.reduce((sum, { size }) => sum + size, 0),
    templates: templates.map(({ bytes }) => bytes),
    requestsOf: (copy: Copy) => templates.map((template) => fill(template, copy)),
  };
}

function templateOf(signal: 'traces' | 'logs', request: Uint8Array) {
  const bytes = Buffer.from(request);
  const uuidTails = [...bytes.toString('latin1').matchAll(uuidHead)].map(
    (match) => match.index + match[0].length,
  );
  for (const at of uuidTails) bytes.write(uuidMark, at, 'latin1');
  const inRecords = (path: number[]) => fieldsAt(bytes, [...records, ...path]);
  const offsetOf = (field: Uint8Array) => field.byteOffset - bytes.byteOffset;
  const { ids, times } = layouts[signal];
  return {
    bytes,
    uuidTails,
    size: inRecords([]).length,
    ids: ids.flatMap(inRecords).map((id) => ({ at: offsetOf(id), length: id.length })),
    times: times
      .flatMap(inRecords)
      .map(offsetOf)
      .filter((at) => bytes.readBigUInt64LE(at) > 0n),
    spanEnds: (signal === 'traces' ? inRecords([]) : []).map((span) => ({
      id: offsetOf(fieldsAt(span, [2])[0]),
      end: offsetOf(fieldsAt(span, [8])[0]),
    })),
  };
}

function fill(template: ReturnType<typeof templateOf>, { mask, shiftNs, uuidTail }: Copy) {
  const bytes = Buffer.from(template.bytes);
  const add = (at: number, ns: bigint) => bytes.writeBigUInt64LE(bytes.readBigUInt64LE(at) + ns, at);
  for (const { at, length } of template.ids) for (let i = 0; i < length; i++) bytes[at + i] ^= mask[i];
  for (const at of template.times) add(at, shiftNs);
  for (const at of template.uuidTails) bytes.write(uuidTail, at, 'latin1');
  // Up to 65 µs, so that durations do not repeat from copy to copy.
  for (const { id, end } of template.spanEnds) add(end, BigInt(bytes.readUInt16LE(id)));
  return bytes;
}

/** Views of the length-delimited and 64-bit fields at a path. */
function fieldsAt(message: Uint8Array, [field, ...rest]: number[]): Uint8Array[] {
  if (field === undefined) return [message];
  const found: Uint8Array[] = [];
  for (const reader = protobuf.Reader.create(message); reader.pos < reader.len; ) {
    const tag = reader.uint32();
    if (tag === ((field << 3) | 2)) found.push(reader.bytes());
    else {
      if (tag === ((field << 3) | 1)) found.push(message.subarray(reader.pos, reader.pos + 8));
      reader.skipType(tag & 7);
    }
  }
  return found.flatMap((inner) => fieldsAt(inner, rest));
}
