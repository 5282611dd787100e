import { parseInstant } from '../../shared/codec/parse-time.ts';
import { quote, RequestError } from '../../shared/errors.ts';
import type { Idempotency } from '../../shared/ingest/batch-identity.ts';
import type { Destination } from '../../shared/ingest/ingestor.ts';
import { ingestLimits, streamLimits } from '../../shared/limits.ts';
import type { StreamSettings } from '../../shared/streams/stream.ts';
import type { HttpRequest } from '../http/messages.ts';
import type { RouteContext } from '../http/router.ts';

type Headers = HttpRequest['headers'];

/** After `x-p-`. These say how to treat a request; any other becomes a field of its events. */
const controlHeaders: ReadonlySet<string> = new Set([
  'stream',
  'stream-type',
  'log-source',
  'extract-log',
  'time-partition',
  'time-partition-limit',
  'custom-partition',
  'static-schema-flag',
  'update-stream',
  'telemetry-type',
  'dataset-tag',
  'dataset-tags',
  'dataset-labels',
  'infer-timestamp',
  'tenant',
]);

/** Where a request's rows go, by its headers. Refuses a stream that the caller may not write to. */
export function destinationOf(
  { request: { headers }, principal }: RouteContext,
  stream: string,
): Destination {
  if (!principal.mayUse(stream))
    throw new RequestError(403, 'forbidden', `This key may not write to ${quote(stream)}.`);
  return {
    stream,
    settings: settingsInHeaders(headers),
    timeField: headers['x-lakelet-time-field']?.trim() || undefined,
    fields: fieldsOf(headers),
    idempotency: idempotencyOf(headers),
  };
}

/** The stream settings that headers name, with no key for those that they do not. */
export function settingsInHeaders(headers: Headers): Partial<StreamSettings> {
  const timePartition = headers['x-p-time-partition']?.trim();
  const limit = headers['x-p-time-partition-limit']?.trim();
  const custom = headers['x-p-custom-partition']?.trim();
  const logSource = headers['x-p-log-source']?.trim().toLowerCase();
  return {
    ...(timePartition && { timePartition }),
    ...(limit && { timePartitionLimitDays: daysOf(limit) }),
    ...(custom && { customPartition: partitionFieldsOf(custom, timePartition) }),
    ...(logSource && { logSource }),
  };
}

function daysOf(limit: string): number {
  const days = Number(/^(\d+)d$/i.exec(limit)?.[1]);
  // Any larger number of days reaches back past 1970 just the same.
  if (days >= 1) return Math.min(days, Number.MAX_SAFE_INTEGER);
  throw badHeader(`X-P-Time-Partition-Limit must be a number of days, such as "90d", not ${quote(limit)}.`);
}

function partitionFieldsOf(list: string, timePartition: string | undefined): string[] {
  const fields = list.split(',').map((field) => field.trim());
  if (
    fields.length > streamLimits.maxCustomPartitions ||
    fields.includes('') ||
    new Set(fields).size < fields.length
  ) {
    throw badHeader(
      `X-P-Custom-Partition takes up to ${streamLimits.maxCustomPartitions} different fields, not ${quote(list)}.`,
    );
  }
  const time = fields.find((field) => field === timePartition || /^p_(date|timestamp|time_ns)$/.test(field));
  if (time) throw badHeader(`${quote(time)} is the stream's time, and cannot be a custom partition too.`);
  return fields;
}

function fieldsOf(headers: Headers): Map<string, string> {
  const fields = new Map<string, string>();
  for (const [header, value = ''] of Object.entries(headers)) {
    const name = header.slice('x-p-'.length);
    if (!header.startsWith('x-p-') || name === '' || controlHeaders.has(name)) continue;
    if (Buffer.byteLength(value) > ingestLimits.maxHeaderFieldBytes) {
      throw badHeader(
        `The header ${quote(header)} is longer than ${ingestLimits.maxHeaderFieldBytes} bytes.`,
      );
    }
    if (fields.set(name, value).size > ingestLimits.maxHeaderFields) {
      throw badHeader(`At most ${ingestLimits.maxHeaderFields} X-P-* headers can become fields.`);
    }
  }
  return fields;
}

function idempotencyOf({
  'idempotency-key': key,
  'idempotency-time': time,
}: Headers): Idempotency | undefined {
  if (!key) return undefined;
  if (!time) return { key };
  const firstSentAt = Number((parseInstant(time) ?? -1n) / 1_000_000n);
  const { maxIdempotencyAgeMs } = ingestLimits;
  if (Math.abs(Date.now() - firstSentAt) <= maxIdempotencyAgeMs) return { key, firstSentAt };
  throw badHeader(
    `Idempotency-Time must be a time within ${maxIdempotencyAgeMs / 86_400_000} days of now, not ${quote(time)}.`,
  );
}

function badHeader(message: string): RequestError {
  return new RequestError(400, 'invalid_header', message);
}
