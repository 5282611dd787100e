import * as z from 'zod';
import { engineNames } from '../../shared/query/query-engine.ts';
import { engineReasons } from '../../shared/query/route-query.ts';
import { countsBodySchema } from '../routes/counts.ts';
import { parseableBodySchema } from '../routes/parseable-query.ts';
import { queryBodySchema } from '../routes/query.ts';
import { bytes, type Subject } from './operation.ts';

const engine = z.enum(engineNames);

const resultSchema = z
  .object({
    columns: z.array(z.object({ name: z.string(), type: z.string() })),
    rows: z.array(z.array(z.unknown())).describe('Integers past 2^53 are text, and times are RFC 3339.'),
    total_rows: z.int(),
    truncated: z.boolean(),
    execution_time_ms: z.number(),
    engine,
    engine_reason: z.enum(engineReasons),
    files_scanned: z.int(),
    bytes_scanned: z.int(),
    price_usd: z.number(),
    percentile_error: z
      .number()
      .optional()
      .describe('The relative error of percentiles that aggregates answered.'),
  })
  .meta({ id: 'QueryResult' });

const runningSchema = z
  .object({ id: z.string(), status: z.literal('running'), engine })
  .meta({ id: 'RunningQuery' });

const records = z.array(z.record(z.string(), z.unknown()));
const namedRecords = z.object({ fields: z.array(z.string()), records }).meta({ id: 'Records' });

const otherFormats = { 'text/csv': z.string(), 'application/vnd.apache.arrow.stream': bytes };
const waiting = z.object({ Prefer: z.string().optional().describe('`wait=SECONDS` asks for a 202 sooner.') });

export const querySubject: Subject = {
  name: 'SQL',
  description: "Queries in Athena's dialect.",
  operations: {
    'POST /api/v1/query': {
      id: 'runQuery',
      summary: 'Run a SELECT',
      description: "A body with `query` in place of `sql` is Parseable's form, and gets its records.",
      headers: waiting,
      body: z.union([queryBodySchema, parseableBodySchema]),
      responses: {
        200: {
          'application/json': z.union([resultSchema, namedRecords, records]),
          'application/x-ndjson': z.string(),
          ...otherFormats,
        },
        202: runningSchema,
      },
    },
    'GET /api/v1/query/{id}': {
      id: 'pollQuery',
      summary: 'Wait for a query that was answered with 202',
      headers: waiting,
      responses: { 200: { 'application/json': resultSchema, ...otherFormats }, 202: runningSchema },
    },
    'DELETE /api/v1/query/{id}': {
      id: 'cancelQuery',
      summary: 'Cancel a query',
      responses: { 200: z.object({ id: z.string(), status: z.literal('cancelled') }) },
    },
    'POST /api/v1/counts': {
      id: 'countRows',
      summary: "Count rows over time, in Parseable's form",
      body: countsBodySchema,
      responses: { 200: namedRecords },
    },
  },
};
