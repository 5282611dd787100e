import { parseEventTime } from '../codec/event-time.ts';
import { type JsonKind, JsonReader } from '../codec/json-reader.ts';
import { utf8Of } from '../codec/text-encodings.ts';
import { addLabel, type Labels } from './labels.ts';
import type { LokiEntry, LokiStream } from './loki-streams.ts';

/** Reads `{"streams": [{"stream": {...}, "values": [[time, line, {...}]]}]}`. Throws a `JsonSyntaxError`. */
export function* lokiStreamsInJson(body: Uint8Array): Generator<LokiStream> {
  const reader = new JsonReader(utf8Of(body));
  let hasStreams = false;
  for (const key of members(reader, 'an object with "streams"')) {
    hasStreams ||= key === 'streams';
    if (key !== 'streams') reader.skipValue();
    else for (const _ of items(reader, 'an array of streams')) yield* readStream(reader);
  }
  if (!hasStreams) throw reader.error('the key "streams"');
  if (!reader.isAtEnd()) throw reader.error('the end');
}

function* readStream(reader: JsonReader): Generator<LokiStream> {
  let labels: Labels = new Map();
  let valuesAt: number | undefined;
  for (const key of members(reader, 'a stream as an object')) {
    if (key === 'values') valuesAt = reader.position;
    if (key === 'stream') labels = readLabels(reader);
    else reader.skipValue();
  }
  if (valuesAt === undefined) throw reader.error('the key "values" in the stream that ends');
  // The labels may come after the values, which are therefore read last.
  const end = reader.position;
  reader.position = valuesAt;
  yield { labels, entries: readEntries(reader) };
  reader.position = end;
}

function* readEntries(reader: JsonReader): Generator<LokiEntry> {
  const shape = 'an entry as [time, line] or [time, line, metadata]';
  for (const _ of items(reader, 'an array of entries')) {
    if (reader.peek() !== 'array' || !reader.nextItem(true)) throw reader.error(shape);
    const timeNs = timeOf(readScalar(reader));
    if (!reader.nextItem(false)) throw reader.error(shape);
    if (reader.peek() !== 'string') throw reader.error('the line as a string');
    reader.string();
    const line = Buffer.from(reader.text.subarray(reader.start, reader.end));
    const hasMetadata = reader.nextItem(false);
    const metadata = hasMetadata ? readLabels(reader) : new Map();
    if (hasMetadata && reader.nextItem(false)) throw reader.error(shape);
    yield { timeNs, line, metadata };
  }
}

/** Loki takes only nanoseconds. Another unit would land in January 1970, so it is read for what it is. */
function timeOf(text: string): bigint | undefined {
  return /^(0|\d{19})$/.test(text) ? BigInt(text) : parseEventTime(text);
}

function readLabels(reader: JsonReader): Labels {
  const labels: Labels = new Map();
  for (const name of members(reader, 'labels as an object')) addLabel(labels, name, readScalar(reader));
  return labels;
}

/** A number or a boolean as it is written, and null as no text. */
function readScalar(reader: JsonReader): string {
  const kind = reader.peek();
  if (kind === 'object' || kind === 'array') throw reader.error('a string');
  if (kind !== 'string') return reader.literal().replace('null', '');
  reader.string();
  return reader.stringValue();
}

/** Stops at each value of an object, which the caller must read. */
function* members(reader: JsonReader, expected: string): Generator<string> {
  if (!opens(reader, 'object', expected)) return;
  for (let more = reader.nextMember(true); more; more = reader.nextMember(false)) yield reader.stringValue();
}

function* items(reader: JsonReader, expected: string): Generator<void> {
  if (!opens(reader, 'array', expected)) return;
  for (let more = reader.nextItem(true); more; more = reader.nextItem(false)) yield;
}

/** False for null, which is how Go writes an empty map or list. */
function opens(reader: JsonReader, kind: JsonKind, expected: string): boolean {
  if (reader.peek() === kind) return true;
  if (reader.peek() !== 'null') throw reader.error(expected);
  reader.literal();
  return false;
}
