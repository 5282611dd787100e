import { RequestError } from '../errors.ts';
import type { CompiledQuery, ResultColumn, TableScan } from '../sql/compiled-query.ts';
import type { StreamRef } from '../streams/stream.ts';
import type { TableSchema } from '../table/columns.ts';
import type { DataFile, RowRange } from '../table/snapshot.ts';
import type { Value, ValueKind } from './values.ts';

export const engineNames = ['duckdb', 'athena'] as const;
export type EngineName = (typeof engineNames)[number];

/** The part of a table that one scan reads. */
export interface ScanInput {
  readonly stream: StreamRef;
  readonly schema: TableSchema;
  /** The files that pruning left. */
  readonly files: readonly DataFile[];
  /** By path, for the files in which all other rows fail the query's conditions. */
  readonly rowRanges?: ReadonlyMap<string, RowRange>;
}

/** All that reading a query's rows takes. It is stored while a query is polled. */
export interface ResultShape {
  readonly columns: readonly ResultColumn[];
  readonly maxRows: number;
  /** Of the rows as JSON. */
  readonly maxBytes: number;
}

export interface QueryPlan {
  /** Prints a query that returns one row more than `shape.maxRows`, which shows whether any were left out. */
  readonly print: CompiledQuery['print'];
  readonly shape: ResultShape;
  inputOf(scan: TableScan): ScanInput;
  readonly streams: readonly string[];
  /** The size of each file that any scan reads, by its key in the store. */
  readonly fileSizes: ReadonlyMap<string, number>;
  readonly tally: FileTally;
  readonly aggregates?: PlannedAggregates;
}

/** Data files, summed over a query's scans. Each kind of pruning sees what the one before it left. */
export interface FileTally {
  readonly total: number;
  readonly prunedByPartition: number;
  readonly prunedByStatistics: number;
  readonly prunedByIndex: number;
  /** The size of the files that Athena would open, which knows nothing of indexes. */
  readonly athenaBytes: number;
}

/** In a plan for which DuckDB reads aggregates in place of some data files. */
export interface PlannedAggregates {
  /** The data files that they answer for. */
  readonly files: number;
  /** The same query over data files alone, which is how Athena runs it. */
  readonly plain: QueryPlan;
  /** What planning read to count the rows at the ends of a time range. It counts as scanned. */
  readonly timelineBytes: number;
  /** How far off, as a share, the query's percentiles may be. */
  readonly percentileError?: number;
}

export interface EngineResult {
  /** One for each column. */
  readonly kinds: readonly ValueKind[];
  readonly rows: readonly (readonly Value[])[];
  readonly truncated: boolean;
  readonly bytesScanned: number;
  readonly elapsedMs: number;
  /** From an engine that knows better than the plan which files it read. */
  readonly filesScanned?: number;
  /** Set when percentiles came from aggregates. */
  readonly percentileError?: number;
}

/** A query that an engine has started. */
export interface Execution {
  /** Present when the query runs outside this process: what `QueryEngine.resume` takes. */
  readonly token?: string;
  /** Undefined when there is no result after `ms`, or `signal` aborted. The query runs on in either case. */
  wait(ms: number, signal?: AbortSignal): Promise<EngineResult | undefined>;
  /** Does nothing to a query that has ended. */
  cancel(): Promise<void>;
}

/** A failure that the query caused is a 400 `RequestError`, and any other an `UnavailableError`. */
export interface QueryEngine {
  readonly name: EngineName;
  start(plan: QueryPlan): Promise<Execution>;
  resume?(token: string, shape: ResultShape): Execution;
  close?(): Promise<void>;
}

export function queryCancelled(): RequestError {
  return new RequestError(409, 'query_cancelled', 'The query was cancelled.');
}

export function queryTimedOut(ms: number, remedy = 'Narrow its time range, or simplify it.'): RequestError {
  return new RequestError(400, 'query_timeout', `The query was stopped after ${ms / 1000} s. ${remedy}`);
}

export function resultTooLarge(): RequestError {
  const message =
    'The answer is too large, and this form cannot mark one as cut short. Add a LIMIT, select less, or narrow the time range.';
  return new RequestError(400, 'result_too_large', message);
}

/** `reason` is an engine's own words about a value or a function. It may quote data, so it is cut short. */
export function queryFailed(reason: string, cause?: unknown): RequestError {
  const shown = reason.length > 300 ? `${reason.slice(0, 300).toWellFormed()}…` : reason;
  return new RequestError(400, 'query_failed', `The query failed: ${shown}`, { cause });
}
