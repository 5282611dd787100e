import * as z from 'zod';
import { JsonReader, JsonSyntaxError } from '../codec/json-reader.ts';
import { ingestLimits } from '../limits.ts';

export interface FirehoseEvent {
  /** An object. */
  readonly json: Uint8Array | string;
  /** In milliseconds. Absent: it is dated by its arrival. */
  readonly time?: number;
}

const subscriptionSchema = z.object({
  messageType: z.enum(['DATA_MESSAGE', 'CONTROL_MESSAGE']),
  owner: z.string().optional(),
  logGroup: z.string(),
  logStream: z.string(),
  logEvents: z.array(z.looseObject({ timestamp: z.number(), message: z.string() })),
});

const BYTE_ORDER_MARK = Buffer.from('\ufeff');

/** The events in one inflated record: its JSON objects, or else each of its lines, as JSON or as a message. */
export function* eventsInRecord(record: Buffer): Generator<FirehoseEvent> {
  const text = record.subarray(record.subarray(0, 3).equals(BYTE_ORDER_MARK) ? 3 : 0);
  const whole = objectsIn(text);
  if (whole) {
    for (const object of whole) yield* eventsOfObject(object);
    return;
  }
  for (const line of linesOf(text)) {
    const objects = objectsIn(line);
    if (objects?.length) for (const object of objects) yield* eventsOfObject(object);
    else yield { json: JSON.stringify({ message: line.toString().replace(/\r$/, '') }) };
  }
}

/** Those that are not blank. */
function* linesOf(text: Buffer): Generator<Buffer> {
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    if (byte === 0x0a) start = at + 1;
    if (byte === 0x0a || byte === 0x0d || byte === 0x20 || byte === 0x09) continue;
    const newline = text.indexOf(0x0a, at);
    at = newline < 0 ? text.length : newline;
    yield text.subarray(start, at);
    start = at + 1;
  }
}

/** Undefined unless the text is nothing but objects, or arrays of them, that the JSON decoder will take. */
function objectsIn(text: Buffer): Buffer[] | undefined {
  const reader = new JsonReader(text);
  const objects: Buffer[] = [];
  const takeObject = (): boolean => {
    if (reader.peek() !== 'object' || objects.length > ingestLimits.maxRecords) return false;
    const start = reader.position;
    if (!skipShallowValue(reader, ingestLimits.maxNesting)) return false;
    objects.push(text.subarray(start, reader.position));
    return true;
  };
  try {
    while (!reader.isAtEnd()) {
      // By its first byte, since a thrown error for every line of plain text would be slow.
      if (text[reader.position] !== 0x5b) {
        if (text[reader.position] !== 0x7b || !takeObject()) return undefined;
      } else {
        for (let more = reader.nextItem(true); more; more = reader.nextItem(false))
          if (!takeObject()) return undefined;
      }
    }
    return objects;
  } catch (error) {
    if (error instanceof JsonSyntaxError) return undefined;
    throw error;
  }
}

/** False as soon as the value turns out to have more than `levels` levels. */
function skipShallowValue(reader: JsonReader, levels: number): boolean {
  const kind = reader.peek();
  if (kind === 'string') reader.string();
  else if (kind !== 'object' && kind !== 'array') reader.literal();
  else if (levels === 0) return false;
  else {
    for (
      let isFirst = true;
      kind === 'object' ? reader.nextMember(isFirst) : reader.nextItem(isFirst);
      isFirst = false
    )
      if (!skipShallowValue(reader, levels - 1)) return false;
  }
  return true;
}

/** A CloudWatch Logs subscription's message is its log events, and one that only tests the way is none. */
function* eventsOfObject(json: Buffer): Generator<FirehoseEvent> {
  const subscription = json.includes('"logEvents"') ? subscriptionIn(json) : undefined;
  if (!subscription) yield { json };
  if (subscription?.messageType !== 'DATA_MESSAGE') return;
  const source = {
    log_group: subscription.logGroup,
    log_stream: subscription.logStream,
    owner: subscription.owner,
  };
  for (const event of subscription.logEvents)
    yield { json: JSON.stringify({ ...event, ...source }), time: event.timestamp };
}

function subscriptionIn(json: Buffer): z.infer<typeof subscriptionSchema> | undefined {
  try {
    return subscriptionSchema.safeParse(JSON.parse(json.toString())).data;
  } catch {
    // It has a bare NaN, which only our own reader takes.
    return undefined;
  }
}
