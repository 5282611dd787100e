import * as z from 'zod';
import { timeSchema } from '../../shared/explore/schemas.ts';
import { importStatusSchema, listingSchema, pageRequestSchema } from '../../shared/export/export-api.ts';
import { streamDetailsSchema, streamSummarySchema } from '../../shared/streams/stream-summary.ts';
import { staticSchemaBody } from '../routes/streams-put.ts';
import { settingHeaders } from './ingest.ts';
import { bytes, type Subject } from './operation.ts';

const STREAM = '/api/v1/logstream/{stream}';

const text = z.string().optional();
const plainText = { 'text/plain': z.string() };
const metadata = z.record(z.string(), z.string());

const arrowSchema = z
  .object({
    fields: z.array(
      z.object({
        name: z.string(),
        data_type: z.union([z.string(), z.record(z.string(), z.unknown())]),
        nullable: z.boolean(),
        dict_id: z.int(),
        dict_is_ordered: z.boolean(),
        metadata,
      }),
    ),
    metadata,
  })
  .meta({ id: 'ArrowSchema' });

const infoSchema = z
  .object({
    createdAt: timeSchema,
    firstEventAt: timeSchema.optional(),
    latestEventAt: timeSchema.optional(),
    timePartition: text,
    timePartitionLimit: text,
    customPartition: text,
    staticSchemaFlag: text,
    streamType: z.string(),
    logSource: z.array(z.object({ log_source_format: z.string(), fields: z.array(z.string()) })),
    telemetryType: z.string(),
    hotTierEnabled: z.boolean(),
    inferTimestamp: z.boolean(),
  })
  .meta({ id: 'StreamInfo' });

const sizes = z.object({ size: z.int(), lifetime_size: z.int(), deleted_size: z.int(), format: z.string() });

const statsSchema = z
  .object({
    stream: z.string(),
    time: timeSchema,
    ingestion: sizes.extend({ count: z.int(), lifetime_count: z.int(), deleted_count: z.int() }),
    storage: sizes,
  })
  .meta({ id: 'StreamStats' });

export const streamSubject: Subject = {
  name: 'Streams',
  description: 'Each stream is one table.',
  operations: {
    'GET /api/v1/logstream': {
      id: 'listStreams',
      summary: "List the caller's streams",
      responses: { 200: z.array(z.object({ name: z.string() })) },
    },
    'GET /api/v1/streams': {
      id: 'summariseStreams',
      summary: "The caller's streams, each with its kind, size and times",
      responses: { 200: z.object({ streams: z.array(streamSummarySchema) }) },
    },
    'GET /api/v1/streams/{stream}': {
      id: 'getStreamDetails',
      summary: "A stream's summary, partitions and days",
      responses: { 200: streamDetailsSchema },
    },
    [`PUT ${STREAM}`]: {
      id: 'putStream',
      summary: 'Make a stream, or change its partitions',
      headers: settingHeaders.extend({
        'X-P-Update-Stream': z.boolean().optional().describe('Changes a stream that exists.'),
        'X-P-Static-Schema-Flag': z.boolean().optional().describe('The body lists the only fields allowed.'),
        'X-P-Telemetry-Type': z.enum(['logs', 'events', 'traces', 'metrics']).optional(),
      }),
      body: staticSchemaBody,
      responses: { 200: plainText },
    },
    [`DELETE ${STREAM}`]: {
      id: 'deleteStream',
      summary: 'Delete a stream and its rows',
      responses: { 200: plainText },
    },
    [`GET ${STREAM}/schema`]: {
      id: 'getStreamSchema',
      summary: "A stream's columns",
      responses: { 200: arrowSchema },
    },
    [`GET ${STREAM}/info`]: {
      id: 'getStreamInfo',
      summary: "A stream's kind, partitions and times",
      responses: { 200: infoSchema },
    },
    [`GET ${STREAM}/stats`]: {
      id: 'getStreamStats',
      summary: "A stream's rows and bytes",
      query: z.object({ date: z.iso.date().optional().describe('Only this UTC day.') }),
      responses: {
        200: z.union([statsSchema, z.object({ events: z.int(), ingestion: z.int(), storage: z.int() })]),
      },
    },
    'POST /api/v1/logstream/schema/detect': {
      id: 'detectSchema',
      summary: 'The columns that JSON events would get',
      body: z.unknown().describe('An event, or a list of them.'),
      responses: { 200: arrowSchema },
    },
    [`GET ${STREAM}/export`]: {
      id: 'listExportFiles',
      summary: 'List the files that an export would read',
      query: z.object({
        start_time: text,
        end_time: text,
        from_date: text.describe("The last listing's `next_date`."),
      }),
      responses: { 200: listingSchema },
    },
    [`POST ${STREAM}/export`]: {
      id: 'readExportPage',
      summary: "A page of those files' rows",
      description: 'The headers `Lakelet-Rows`, `Lakelet-Files` and `Lakelet-Offset` say how far it got.',
      body: pageRequestSchema,
      responses: { 200: { 'application/gzip': bytes } },
    },
    [`GET ${STREAM}/import`]: {
      id: 'getImportStatus',
      summary: 'What an importer must know before it sends',
      query: z.object({ key: text.describe('An `Idempotency-Key` to look for.') }),
      responses: { 200: importStatusSchema },
    },
  },
};
