import * as z from 'zod';
import { exportLimits } from '../limits.ts';
import { streamKinds } from '../table/built-in-columns.ts';

/** What `lakelet import` and `lakelet export` exchange with their routes. */

export const exportFormats = ['json', 'otlp', 'protobuf'] as const;
export type ExportFormat = (typeof exportFormats)[number];

export const listingSchema = z.object({
  stream_id: z.string(),
  signal: z.enum(streamKinds),
  /** The range in RFC 3339, so that `now` means one moment in all the requests that follow. */
  start_time: z.string().optional(),
  end_time: z.string().optional(),
  /** Whole days of one snapshot, oldest first. */
  files: z.array(z.object({ path: z.string(), date: z.string(), rows: z.number() })),
  /** The `from_date` of the next listing, when there are more days. */
  next_date: z.string().optional(),
});
export type Listing = z.infer<typeof listingSchema>;

export const pageRequestSchema = z.strictObject({
  stream_id: z.string(),
  format: z.enum(exportFormats),
  start_time: z.string().optional(),
  end_time: z.string().optional(),
  files: z.array(z.string()).min(1).max(exportLimits.maxPageFiles),
  /** Rows of the first file that earlier pages covered. */
  offset: z.int().nonnegative().default(0),
});
export type PageRequest = z.infer<typeof pageRequestSchema>;

/** A page's headers: the rows in it, the files that it finished, and the `offset` in the one after them. */
export const pageHeaders = {
  rows: 'lakelet-rows',
  files: 'lakelet-files',
  offset: 'lakelet-offset',
} as const;

export const importStatusSchema = z.object({
  /** Absent when there is no such stream. */
  stream: z
    .object({
      id: z.string(),
      /** Absent until the first write. */
      signal: z.enum(streamKinds).optional(),
      time_partition: z.string().optional(),
      time_partition_limit_days: z.number().optional(),
    })
    .optional(),
  /** The `Idempotency-Time` of the stored request with the given `key`, if that was a UTC midnight. */
  first_sent_at: z.string().optional(),
});
export type ImportStatus = z.infer<typeof importStatusSchema>;
