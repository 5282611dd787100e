import { athenaPrice } from '../cost/prices.ts';
import type { FileSource, SizedObject } from '../duckdb/file-source.ts';
import { RequestError } from '../errors.ts';
import type { EngineName, QueryEngine, QueryPlan } from './query-engine.ts';

/** Why a query runs where it does. The last three are given only once DuckDB has tried. */
export const engineReasons = [
  'requested',
  'only_engine',
  'fits',
  'too_many_bytes',
  'too_many_files',
  'too_many_uncached_bytes',
  'too_many_uncached_files',
  'duckdb_out_of_memory',
  'duckdb_out_of_disk',
  'duckdb_out_of_time',
] as const;
export type EngineReason = (typeof engineReasons)[number];

/** The most that DuckDB is given unasked. */
export interface RoutingLimits {
  readonly maxBytes: number;
  readonly maxFiles: number;
  readonly maxUncachedBytes: number;
  readonly maxUncachedFiles: number;
}

/** What DuckDB would open. */
export interface Load {
  readonly files: number;
  readonly bytes: number;
  readonly uncached: readonly SizedObject[];
  readonly uncachedBytes: number;
}

export interface Routing {
  readonly engine: QueryEngine;
  readonly reason: EngineReason;
  /** The same, as a sentence with its figures. */
  readonly explanation: string;
  /** Takes over if `engine` runs out of room. */
  readonly fallback?: QueryEngine;
  /** Fetching these would keep the next such query on DuckDB. */
  readonly worthFetching?: readonly SizedObject[];
}

export function loadOf({ fileSizes }: QueryPlan, source: FileSource): Load {
  const objects = [...fileSizes].map(([key, size]) => ({ key, size }));
  const uncached = objects.filter((object) => !source.has(object));
  const sizeOf = (some: readonly SizedObject[]): number => some.reduce((sum, { size }) => sum + size, 0);
  return { files: objects.length, bytes: sizeOf(objects), uncached, uncachedBytes: sizeOf(uncached) };
}

export function routeQuery(
  engines: readonly [QueryEngine, ...QueryEngine[]],
  asked: EngineName | undefined,
  limits: RoutingLimits,
  measure: () => Load,
): Routing {
  const named = (wanted: EngineName): QueryEngine | undefined => engines.find(({ name }) => name === wanted);
  if (asked) {
    const engine = named(asked);
    if (engine) return { engine, reason: 'requested', explanation: 'The request names this engine.' };
    const names = engines.map(({ name }) => name).join(' and ');
    throw new RequestError(400, 'unknown_engine', `This server has no ${asked} engine, only ${names}.`);
  }
  const [duckDb, athena] = [named('duckdb'), named('athena')];
  if (!duckDb || !athena)
    return { engine: engines[0], reason: 'only_engine', explanation: 'This server has no other engine.' };

  const { files, bytes, uncached, uncachedBytes } = measure();
  const checks = [
    ['too_many_bytes', bytes, limits.maxBytes, 'bytes'],
    ['too_many_files', files, limits.maxFiles, 'files'],
    [
      'too_many_uncached_bytes',
      uncachedBytes,
      limits.maxUncachedBytes,
      'bytes that are not cached',
      uncached,
    ],
    [
      'too_many_uncached_files',
      uncached.length,
      limits.maxUncachedFiles,
      'files that are not cached',
      uncached,
    ],
  ] as const;
  for (const [reason, needed, most, what, worthFetching] of checks) {
    if (needed <= most) continue;
    const explanation = `It reads ${needed} ${what}, and DuckDB is given at most ${most}.`;
    return { engine: athena, reason, explanation, worthFetching };
  }
  const explanation = 'What it reads fits DuckDB. Athena takes over if DuckDB runs out of room.';
  return { engine: duckDb, reason: 'fits', explanation, fallback: athena };
}

/** In dollars. DuckDB has no charge of its own: it runs in the process that answers. */
export function priceOf(engine: EngineName, bytesScanned: number): number {
  return engine === 'athena' ? athenaPrice(bytesScanned) : 0;
}
