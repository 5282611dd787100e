import { quote, RequestError } from '../errors.ts';
import { plainAttributes, recordReader, type StoredRecord } from '../explore/records.ts';
import { conditionOf, equalTo, searchCondition } from '../explore/search-condition.ts';
import { logOf } from '../logs/log-of.ts';
import { timestampValue } from '../query/values.ts';
import type { ParameterValue } from '../sql/compiled-query.ts';
import { spanOf } from '../traces/span-of.ts';
import { modelKeys } from '../traces/span-search.ts';
import { type Channel, parseChannel, type Subscription } from './channels.ts';
import type { CommitFiles, Feed } from './commit-reader.ts';
import { fitPayload } from './fit-payload.ts';

/** For each type of message: the keys that a channel's subject is looked for in, and its payload. */
const shapes: Record<
  Channel['type'],
  { subjectKeys: readonly string[]; payloadOf(record: StoredRecord): object }
> = {
  log: { subjectKeys: ['service'], payloadOf: logOf },
  trace: { subjectKeys: modelKeys, payloadOf: tracePayload },
  alert: { subjectKeys: ['model_id'], payloadOf: alertPayload },
};

/** Made for each commit, since a key that the filter names may have gained a column. */
export function channelFeed({ channel, q }: Subscription, { stream, schema }: CommitFiles): Feed<object> {
  const { type, subject, holds } = parseChannel(channel);
  if (!holds.includes(stream.signal)) {
    const message = `The stream ${quote(stream.name)} holds ${stream.signal}, which the channel ${quote(channel)} cannot show.`;
    throw new RequestError(400, 'wrong_signal', message);
  }
  const { subjectKeys, payloadOf } = shapes[type];
  const table = { signal: stream.signal, schema };
  const params: ParameterValue[] = [];
  const parameter = (value: ParameterValue): string => `$${params.push(value)}`;
  const ofSubject = conditionOf(
    { kind: 'or', parts: subjectKeys.map((key) => equalTo(key, subject)) },
    table,
    parameter,
  );
  const reader = recordReader(table);
  return {
    select: reader.select,
    where: `${ofSubject} AND ${searchCondition(q, table, parameter)}`,
    params,
    payloads: (rows) => reader.read({ rows }).map((record) => fitPayload(payloadOf(record))),
  };
}

/** A span, with the fields of PyFlare's notification. */
function tracePayload(record: StoredRecord): object {
  const span = spanOf(record);
  return {
    ...span,
    model_id: modelKeys.map((key) => span.attributes[key]).find((model) => typeof model === 'string') ?? null,
    status: span.status_code === 'error' ? 'error' : 'ok',
    timestamp: span.start_time,
  };
}

/** The row's own fields, among which those of PyFlare's notification are always there. */
function alertPayload({ attributes, fields }: StoredRecord): object {
  return {
    alert_id: null,
    severity: null,
    title: null,
    model_id: null,
    timestamp: timestampValue(fields.integer('p_time_ns') ?? 0n),
    ...plainAttributes(attributes.record),
  };
}
