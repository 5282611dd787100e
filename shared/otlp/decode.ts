import type { Rows } from '../batch/batch.ts';
import { JsonSyntaxError } from '../codec/json-reader.ts';
import { WireError } from '../codec/proto-reader.ts';
import { quote, RequestError } from '../errors.ts';
import { type Signal, signals } from '../table/built-in-columns.ts';
import { Decoding } from './decoding.ts';
import { jsonToProtobuf } from './json-to-protobuf.ts';
import { readLogs } from './logs.ts';
import { readMetrics } from './metrics.ts';
import { Rejections, wrongSignal } from './rejections.ts';
import type { OtlpEncoding, PartialSuccess } from './responses.ts';
import { readTraces } from './traces.ts';

export interface DecodedRequest {
  readonly rows: Rows;
  /** Whether every row's time came from its record, so that the same content again is a retry. */
  readonly carriesTimes: boolean;
  readonly partial: PartialSuccess | undefined;
}

const readers: { readonly [S in Signal]: (decoding: Decoding<S>) => void } = {
  logs: readLogs,
  traces: readTraces,
  metrics: readMetrics,
};

const defaultColumns: readonly unknown[] = ['p_time_ns', 'time_source', 'severity_number'];

const recordNames = { logs: 'log record', traces: 'span', metrics: 'data point' } as const;

/**
 * Decodes and checks a whole export request. A bad body is a `RequestError`; bad records are left out
 * and reported in `partial`. `now`, in milliseconds, dates the records that have no time.
 */
export function decodeOtlp(
  signal: Signal,
  encoding: OtlpEncoding,
  body: Uint8Array,
  now: number,
): DecodedRequest {
  const rejections = new Rejections();
  try {
    const json = encoding === 'json' ? jsonToProtobuf(signal, body, rejections) : undefined;
    const { protobuf = body, unknownKey, unknownValueKey } = json ?? {};
    const { builder, times } = read(signal, protobuf, now, rejections);
    const notes: string[] = [];
    if (rejections.count > 0) {
      if (builder.rowCount === 0 && encoding === 'protobuf') checkSignal(signal, body, now);
      const records = `${recordNames[signal]}${rejections.count === 1 ? '' : 's'}`;
      notes.push(`Rejected ${rejections.count} ${records}: ${rejections.describe()}.`);
    } else if (builder.rowCount === 0 && unknownKey !== undefined) {
      notes.push(
        `The body holds no ${recordNames[signal]}. Keys that OTLP does not have, such as ${quote(unknownKey)}, are ignored.`,
      );
    }
    if (unknownValueKey !== undefined) {
      notes.push(
        `A value with only the key ${quote(unknownValueKey)} was stored as empty. OTLP's are stringValue, intValue and the like.`,
      );
    }
    const repairs = builder.repairNote();
    if (repairs) notes.push(repairs);
    const partial = notes.length > 0 ? { rejected: rejections.count, message: notes.join(' ') } : undefined;
    return { rows: builder.finish(), carriesTimes: !times.usedArrival, partial };
  } catch (error) {
    if (error instanceof WireError) checkSignal(signal, body, now);
    throw refusalFor(error, signal, body);
  }
}

function read<S extends Signal>(
  signal: S,
  protobuf: Uint8Array,
  now: number,
  rejections: Rejections,
): Decoding<S> {
  const decoding = new Decoding(signal, protobuf, now, rejections);
  readers[signal](decoding);
  return decoding;
}

/** The signals' outer fields coincide, so a body at the wrong path shows only by decoding well as another. */
function checkSignal(expected: Signal, body: Uint8Array, now: number): void {
  // Log records have no required field, so they are the weakest evidence and come last.
  const found = signals
    .toReversed()
    .find((signal) => signal !== expected && decodesCleanly(signal, body, now));
  if (found) throw wrongSignal(found, expected);
}

function decodesCleanly(signal: Signal, body: Uint8Array, now: number): boolean {
  try {
    const { builder, rejections } = read(signal, body, now, new Rejections());
    // An empty message is a valid log record, and proves nothing.
    const hasContent = builder
      .finish()
      .columns.some(({ source, ends }) => !ends && !defaultColumns.includes(source));
    return hasContent && rejections.count === 0;
  } catch (error) {
    if (error instanceof WireError || error instanceof RequestError) return false;
    throw error;
  }
}

function refusalFor(error: unknown, signal: Signal, body: Uint8Array): unknown {
  const refusal = (message: string): RequestError =>
    new RequestError(400, 'invalid_body', message, { cause: error });
  if (error instanceof JsonSyntaxError) {
    const hint = body[0] === 0x0a ? ' If it is protobuf, send Content-Type: application/x-protobuf.' : '';
    return refusal(`The body is not valid JSON: ${error.message}.${hint}`);
  }
  if (error instanceof WireError) {
    const hint = body[0] === 0x7b ? ' It looks like JSON: send Content-Type: application/json.' : '';
    return refusal(`The body is not an OTLP ${signal} request in protobuf: ${error.message}.${hint}`);
  }
  return error;
}
