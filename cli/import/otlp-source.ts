import { asBuffer } from '../../shared/codec/byte-sink.ts';
import { RequestError } from '../../shared/errors.ts';
import { importLimits } from '../../shared/limits.ts';
import { type DecodedRequest, decodeOtlp } from '../../shared/otlp/decode.ts';
import { jsonToProtobuf } from '../../shared/otlp/json-to-protobuf.ts';
import { Rejections } from '../../shared/otlp/rejections.ts';
import { type Signal, signals } from '../../shared/table/built-in-columns.ts';
import type { JsonObject } from './json-objects.ts';
import { topKeys } from './json-source.ts';
import { InvalidRecord, type Item, type Remarks, type Source } from './source.ts';
import { splitRequest } from './split-request.ts';

const signalKeys: Readonly<Record<Signal, RegExp>> = {
  logs: /^resource(Logs|_logs)$/,
  traces: /^resource(Spans|_spans)$/,
  metrics: /^resource(Metrics|_metrics)$/,
};

export function signalOfJson(object: Buffer): Signal | undefined {
  const keys = topKeys(object);
  return signals.find((signal) => keys.some((key) => signalKeys[signal].test(key)));
}

/** Requests in either encoding go as protobuf, which can be cut and joined, and which no gateway damages. */
export async function otlpSource(
  requests: () => AsyncIterable<readonly JsonObject[]>,
  chosen: Signal | undefined,
  remarks: Remarks,
): Promise<Source> {
  const signal = chosen ?? (await firstSignal(requests()));
  if (!signal)
    throw remarks.refusal(undefined, 'No OTLP record was found. Give --signal to learn why, or --format.');

  function itemsOf(signal: Signal, { bytes, line }: JsonObject): Item[] {
    try {
      const rejections = new Rejections();
      const isJson = bytes[0] === 0x7b;
      if (isJson && topKeys(bytes).length > 0 && !signalOfJson(bytes))
        throw new InvalidRecord('This object is not an OTLP request.');
      const protobuf = isJson ? asBuffer(jsonToProtobuf(signal, bytes, rejections).protobuf) : bytes;
      // The whole is decoded first, so that what is split is known to be sound.
      const { rows, partial } = decodeOtlp(signal, 'protobuf', protobuf, Date.now());
      const problems = [
        rejections.count > 0 ? `Rejected: ${rejections.describe()}.` : '',
        partial?.rejected ? partial.message : '',
      ];
      if (problems.join('') !== '') remarks.invalid(line, problems.join(' ').trim());
      if (partial && !partial.rejected) remarks.warn('repair', line, partial.message);
      if (rows.rowCount === 0) return [];
      const parts = splitRequest(signal, protobuf, importLimits.requestBytes);
      return parts.map((part) => ({
        bytes: part,
        line,
        rows:
          parts.length === 1 ? rows.rowCount : decodeOtlp(signal, 'protobuf', part, Date.now()).rows.rowCount,
      }));
    } catch (error) {
      if (!(error instanceof RequestError || error instanceof InvalidRecord)) throw error;
      const other = signalOf(bytes);
      if (!other || other === signal) throw new InvalidRecord(error.message);
      if (chosen)
        remarks.warn(other, line, `This request holds ${other}. It and others like it are left out.`);
      else
        throw remarks.refusal(
          line,
          `This request holds ${other}, and earlier ones ${signal}. A stream holds one signal: import each with --signal.`,
        );
      return [];
    }
  }

  return {
    kind: signal,
    description: `OTLP ${signal}`,
    async *read() {
      for await (const group of requests())
        yield group.flatMap((request) => remarks.attempt(request.line, () => itemsOf(signal, request)));
    },
  };
}

async function firstSignal(requests: AsyncIterable<readonly JsonObject[]>): Promise<Signal | undefined> {
  for await (const group of requests) {
    for (const { bytes } of group) {
      const signal = signalOf(bytes);
      if (signal) return signal;
    }
  }
  return undefined;
}

/** Protobuf does not say. Log records have no required field, so they are the weakest evidence and come last. */
function signalOf(request: Buffer): Signal | undefined {
  if (request[0] === 0x7b) return signalOfJson(request);
  return signals.toReversed().find((signal) => decoded(signal, request)?.rows.rowCount);
}

function decoded(signal: Signal, request: Buffer): DecodedRequest | undefined {
  try {
    return decodeOtlp(signal, 'protobuf', request, Date.now());
  } catch (error) {
    if (error instanceof RequestError) return undefined;
    throw error;
  }
}
