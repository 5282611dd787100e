import * as z from 'zod';
import { eventSpan } from '../parseable/stream-facts.ts';
import { streamKinds } from '../table/built-in-columns.ts';
import type { Snapshot } from '../table/snapshot.ts';
import { byDay, byPartition, bytesIn, fileTags, rowsIn } from '../upkeep/file-facts.ts';
import type { Stream } from './stream.ts';

const time = z.iso.datetime();
const amounts = { rows: z.int(), bytes: z.int(), files: z.int() };

export const streamSummarySchema = z.object({
  name: z.string(),
  kind: z.enum(streamKinds).nullable().describe('Null until its first write settles it.'),
  created_at: time,
  retention_days: z.int().nullable(),
  contents: z
    .object({ ...amounts, first_event_at: time.nullable(), latest_event_at: time.nullable() })
    .nullable()
    .describe('Null when its table is damaged.'),
});

export const streamDetailsSchema = streamSummarySchema.extend({
  time_partition: z.string().nullable(),
  custom_partition: z.array(z.string()),
  hot_tier_bytes: z.int().nullable(),
  days: z
    .array(
      z.object({
        date: z.iso.date(),
        ...amounts,
        partitions: z.int(),
        tiered_bytes: z.int().describe('Moved to another storage class.'),
      }),
    )
    .describe('Each UTC day that has rows, the oldest first.'),
});

export type StreamSummary = z.infer<typeof streamSummarySchema>;
export type StreamDetails = z.infer<typeof streamDetailsSchema>;

/** From the table's log alone, so that it costs no scan. */
export function summaryOf(stream: Stream, snapshot: Snapshot | undefined): StreamSummary {
  return {
    name: stream.name,
    kind: stream.isUndecided ? null : stream.signal,
    created_at: new Date(stream.createdAt).toISOString(),
    retention_days: stream.settings.retentionDays ?? null,
    contents: snapshot ? contentsOf(snapshot) : null,
  };
}

function contentsOf(snapshot: Snapshot): StreamSummary['contents'] {
  const files = [...snapshot.files.values()];
  const { firstEventAt = null, latestEventAt = null } = eventSpan(snapshot);
  return {
    rows: rowsIn(files, snapshot.schema),
    bytes: bytesIn(files),
    files: files.length,
    first_event_at: firstEventAt,
    latest_event_at: latestEventAt,
  };
}

export function detailsOf(stream: Stream, snapshot: Snapshot | undefined): StreamDetails {
  const { timePartition = null, customPartition = [], hotTierBytes = null } = stream.settings;
  return {
    ...summaryOf(stream, snapshot),
    time_partition: timePartition,
    custom_partition: customPartition,
    hot_tier_bytes: hotTierBytes,
    days: snapshot ? daysOf(snapshot) : [],
  };
}

function daysOf({ files, schema }: Snapshot): StreamDetails['days'] {
  return [...byDay(files.values())].map(([date, ofDay]) => ({
    date,
    rows: rowsIn(ofDay, schema),
    bytes: bytesIn(ofDay),
    files: ofDay.length,
    partitions: byPartition(ofDay, schema).size,
    tiered_bytes: bytesIn(ofDay.filter(({ tags }) => tags?.[fileTags.storageClass])),
  }));
}
