import { parseInstant } from '../codec/parse-time.ts';
import { quote, RequestError } from '../errors.ts';
import { ingestLimits } from '../limits.ts';
import type { Stream } from '../streams/stream.ts';
import type { Snapshot } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';
import { bytesIn, dateOf, rowsIn } from '../upkeep/file-facts.ts';

/** Parseable's `stats` and `info`, from a table's log alone. `docs/streams.md` says what each figure means. */

export function streamStats(name: string, { files, schema, deleted }: Snapshot, now: number): object {
  const live = [...files.values()];
  const [count, size] = [rowsIn(live, schema), bytesIn(live)];
  const sizes = { size, lifetime_size: size + deleted.bytes, deleted_size: deleted.bytes };
  const counts = { count, lifetime_count: count + deleted.rows, deleted_count: deleted.rows };
  return {
    stream: name,
    time: new Date(now).toISOString(),
    ingestion: { ...counts, ...sizes, format: 'json' },
    storage: { ...sizes, format: 'parquet' },
  };
}

export function dayStats({ files, schema }: Snapshot, date: string): object {
  if (!/^\d{4}-\d\d-\d\d$/.test(date) || parseInstant(date) === undefined)
    throw new RequestError(400, 'invalid_time', `date ${quote(date)} is not a day such as 2026-01-31.`);
  const ofDay = [...files.values()].filter((file) => dateOf(file) === date);
  return { events: rowsIn(ofDay, schema), ingestion: bytesIn(ofDay), storage: bytesIn(ofDay) };
}

/** What is not set is undefined, which JSON leaves out. */
export function streamInfo({ createdAt, signal, settings }: Stream, snapshot: Snapshot): object {
  const { timePartition, customPartition, staticSchema } = settings;
  const limitDays =
    settings.timePartitionLimitDays ?? (timePartition && ingestLimits.defaultTimePartitionDays);
  const format = settings.logSource ?? (signal === 'json' ? 'json' : `otel-${signal}`);
  return {
    createdAt: new Date(createdAt).toISOString(),
    ...eventSpan(snapshot),
    timePartition,
    timePartitionLimit: limitDays && String(limitDays),
    customPartition: customPartition?.join(','),
    staticSchemaFlag: staticSchema && 'true',
    streamType: 'UserDefined',
    logSource: [{ log_source_format: format, fields: [] }],
    telemetryType: signal === 'json' ? 'logs' : signal,
    hotTierEnabled: settings.hotTierBytes !== undefined,
    inferTimestamp: false,
  };
}

export function eventSpan({ files, schema }: Snapshot): { firstEventAt?: string; latestEventAt?: string } {
  let [first, latest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const file of files.values()) {
    const { min, max } = parseStatistics(file, schema).columns.get('p_timestamp') ?? {};
    if (typeof min === 'number') first = Math.min(first, min);
    if (typeof max === 'number') latest = Math.max(latest, max);
  }
  if (first > latest) return {};
  return { firstEventAt: new Date(first).toISOString(), latestEventAt: new Date(latest).toISOString() };
}
