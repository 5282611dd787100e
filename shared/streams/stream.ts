import * as z from 'zod';
import { prefixes } from '../store/layout.ts';
import { streamKinds } from '../table/built-in-columns.ts';

export const staticTypes = [
  'string',
  'int',
  'double',
  'float',
  'boolean',
  'datetime',
  'date',
  'string_list',
  'int_list',
  'double_list',
  'float_list',
  'boolean_list',
] as const;
export type StaticType = (typeof staticTypes)[number];

const settingsSchema = z.looseObject({
  /** Whether a request that repeats an earlier one's content is taken for a retry and dropped. */
  dropRetries: z.boolean().default(true),
  /** The field that dates each event. Absent: OTLP goes by its own times, and JSON by its arrival. */
  timePartition: z.string().optional(),
  /** How old that field may be. */
  timePartitionLimitDays: z.int().positive().optional(),
  /** Fields whose values divide each day's files. */
  customPartition: z.array(z.string()).optional(),
  /** The only fields that events may have. */
  staticSchema: z.array(z.object({ name: z.string(), type: z.enum(staticTypes) })).optional(),
  /** The `X-P-Log-Source` that the stream was made with, in lower case. */
  logSource: z.string().optional(),
  /** Checked where they are used, so that bad ones stop writes and can still be replaced. */
  policies: z.unknown().optional(),
  /** Keys the hashes of the PII policy. No route shows it. */
  policySecret: z.string().optional(),
  /** Days after which rows are deleted. Absent: they are kept. */
  retentionDays: z.int().positive().optional(),
  /** The note that Parseable's retention route takes and gives back. */
  retentionDescription: z.string().optional(),
  /** Moves files to a cheaper S3 class once their rows are this old. */
  tiering: z.object({ afterDays: z.int().positive(), storageClass: z.string() }).optional(),
  /** How much of the stream each hot tier prefetches, and the most that it keeps. */
  hotTierBytes: z.int().positive().optional(),
});

/** A stream's stored record. Unknown fields survive an update, since a later version may have set them. */
export const streamSchema = z.looseObject({
  formatVersion: z.literal(1),
  name: z.string(),
  /** Random, so that a stream made again under the same name has a new table. */
  id: z.string(),
  signal: z.enum(streamKinds),
  /** Set on a stream made with no word of what it will hold, until its first write settles `signal`. */
  isUndecided: z.literal(true).optional(),
  createdAt: z.number(),
  settings: settingsSchema,
});

export type Stream = z.infer<typeof streamSchema>;
export type StreamSettings = Stream['settings'];

/** What identifies a stream's table. */
export type StreamRef = Pick<Stream, 'name' | 'id' | 'signal'>;

/** The key prefix of a stream's Delta table, ending in `/`. */
export function tableFolder(stream: Pick<Stream, 'name' | 'id'>): string {
  return `${prefixes.tables}${stream.name}-${stream.id}/`;
}
