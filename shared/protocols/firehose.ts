import { gunzipSync } from 'node:zlib';
import * as z from 'zod';
import { columnOf, type Entry } from '../batch/column-values.ts';
import { asBuffer, ByteSink } from '../codec/byte-sink.ts';
import { RequestError, systemCodeOf } from '../errors.ts';
import type { Decoded } from '../ingest/ingestor.ts';
import { decodeJsonEvents } from '../ingest/json-events.ts';
import { ingestLimits, protocolLimits } from '../limits.ts';
import { checkRecordCount } from '../otlp/decoding.ts';
import { DAY_MS } from '../time-units.ts';
import { eventsInRecord, type FirehoseEvent } from './firehose-events.ts';

const deliverySchema = z.object({
  requestId: z.string().min(1).max(1024),
  records: z.array(z.object({ data: z.string() })).max(protocolLimits.maxFirehoseRecords),
});

export type Delivery = z.infer<typeof deliverySchema>;

/** The most that gzip can shrink anything. */
const MAX_GZIP_RATIO = 1032;

export function readDelivery(body: Uint8Array): Delivery {
  try {
    return deliverySchema.parse(JSON.parse(asBuffer(body).toString()));
  } catch (cause) {
    const message = `The body is not a Firehose delivery: JSON with "requestId" and up to ${protocolLimits.maxFirehoseRecords} "records", each with "data".`;
    throw new RequestError(400, 'invalid_body', message, { cause });
  }
}

/**
 * Decodes a delivery into JSON rows. No record's content refuses it, since Firehose would only send it again
 * for hours: one that cannot be read becomes a row that holds it as it came.
 */
export function decodeDelivery({ records }: Delivery, now: number): Decoded {
  const lines = new ByteSink(64 * 1024);
  const times: Entry[] = [];
  const days = new Set([Math.floor(now / DAY_MS)]);
  const isUsable = (time: number): boolean =>
    time >= 0 &&
    time <= now + ingestLimits.maxFutureMs &&
    (days.size < ingestLimits.maxPartitions || days.has(Math.floor(time / DAY_MS)));

  for (const { json, time = now } of eventsOf(records)) {
    checkRecordCount(times.length);
    if (typeof json === 'string') lines.text(json);
    else lines.range(json, 0, json.length);
    checkSize(lines.length, protocolLimits.maxRewrittenBytes);
    const ms = isUsable(time) ? Math.floor(time) : now;
    days.add(Math.floor(ms / DAY_MS));
    times.push({ start: times.length, end: times.length + 1, value: BigInt(ms) * 1_000_000n });
  }
  const { rows } = decodeJsonEvents(lines.finish(), now);
  const columns = rows.columns.map((column) =>
    column.source === 'p_time_ns' ? columnOf('p_time_ns', 'int', times) : column,
  );
  return { rows: { ...rows, columns } };
}

function* eventsOf(records: Delivery['records']): Generator<FirehoseEvent> {
  let inflatedBytes = 0;
  for (const { data } of records) {
    const { content, cost } = contentOf(data);
    inflatedBytes += cost;
    checkSize(inflatedBytes, ingestLimits.maxBodyBytes);
    if (typeof content !== 'string') yield* eventsInRecord(content);
    else yield { json: JSON.stringify({ firehose_error: `The record ${content}.`, firehose_data: data }) };
  }
}

/** A record's text or else what is wrong with it, and how many bytes may have been inflated to find out. */
function contentOf(base64: string): { content: Buffer | string; cost: number } {
  if (/[^\w+/=\s-]/.test(base64)) return { content: 'is not base64', cost: 0 };
  const sent = Buffer.from(base64, 'base64');
  const maxOutputLength = protocolLimits.maxFirehoseRecordBytes;
  try {
    const bytes = sent[0] === 0x1f && sent[1] === 0x8b ? gunzipSync(sent, { maxOutputLength }) : sent;
    return { content: isBinary(bytes) ? 'is not text' : bytes, cost: bytes.length };
  } catch (error) {
    const isTooLarge = systemCodeOf(error) === 'ERR_BUFFER_TOO_LARGE';
    const content = isTooLarge ? `inflates to more than ${maxOutputLength} bytes` : 'is not valid gzip';
    return { content, cost: Math.min(maxOutputLength, sent.length * MAX_GZIP_RATIO) };
  }
}

/** No text has the control characters below the bell, and protobuf and compressed data are full of them. */
function isBinary(bytes: Buffer): boolean {
  return [0, 1, 2, 3, 4, 5, 6].some((byte) => bytes.includes(byte));
}

function checkSize(bytes: number, maxBytes: number): void {
  if (bytes <= maxBytes) return;
  const message = `The records come to more than ${maxBytes} bytes once inflated. Lower the Firehose stream's buffer size.`;
  throw new RequestError(413, 'too_large', message);
}
