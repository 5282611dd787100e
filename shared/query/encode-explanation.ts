import * as z from 'zod';
import { engineNames } from './query-engine.ts';
import type { Explanation } from './query-starter.ts';
import { engineReasons } from './route-query.ts';

export const explanationSchema = z.object({
  engine: z.enum(engineNames),
  engine_reason: z.enum(engineReasons),
  explanation: z.string().describe('The reason as a sentence, with its figures.'),
  files: z.object({
    total: z.int().describe('In the tables, counted once for each time that the query reads one.'),
    pruned_by_partition: z.int(),
    pruned_by_statistics: z.int(),
    pruned_by_index: z.int(),
    answered_by_aggregates: z.int(),
    to_read: z.int().describe('The data files and aggregates that DuckDB would open.'),
    cached: z.int().describe('Those of them that are on this disk.'),
  }),
  bytes: z.int().describe('The size of the files that the engine would open.'),
  cached_bytes: z.int(),
  estimated_price_usd: z.number().describe('The most that Athena would bill, and 0 on DuckDB.'),
  percentile_error: z.number().optional().describe('How far off, as a share, percentiles may be.'),
});

export function encodeExplanation(explained: Explanation): z.infer<typeof explanationSchema> {
  const { engine, reason, explanation, plan, load, bytes, price } = explained;
  const { tally } = plan;
  return {
    engine,
    engine_reason: reason,
    explanation,
    files: {
      total: tally.total,
      pruned_by_partition: tally.prunedByPartition,
      pruned_by_statistics: tally.prunedByStatistics,
      pruned_by_index: tally.prunedByIndex,
      answered_by_aggregates: plan.aggregates?.files ?? 0,
      to_read: load.files,
      cached: load.files - load.uncached.length,
    },
    bytes,
    cached_bytes: load.bytes - load.uncachedBytes,
    estimated_price_usd: price,
    percentile_error: engine === 'duckdb' ? plan.aggregates?.percentileError : undefined,
  };
}
