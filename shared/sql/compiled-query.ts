import type { TableColumn, TableSchema } from '../table/columns.ts';
import type { Bound } from '../table/snapshot.ts';
import type { Reduction, Rewrite } from './reduction.ts';

export type Dialect = 'athena' | 'duckdb';

/** The streams that one caller may read. To the compiler, nothing else exists. */
export interface SqlCatalog {
  /** By exact name. */
  schemaOf(stream: string): Promise<TableSchema | undefined>;
  /** Slower: for matching a name in another case, and for suggestions. */
  streamNames(): Promise<readonly string[]>;
}

/** A `bigint` is a BIGINT, and so is a whole `number`. A list stands for the items of an `IN (?)`. */
export type ParameterValue = string | number | bigint | boolean | null | readonly ParameterValue[];

/** Nanoseconds since the epoch: `start <= p_time_ns < end`. */
export interface TimeRange {
  readonly start?: bigint;
  readonly end?: bigint;
}

export interface CompileRequest {
  readonly sql: string;
  /** A list for `?` and `$1`, a map for `:name`. */
  readonly params?: readonly ParameterValue[] | ReadonlyMap<string, ParameterValue>;
  /** Printed as a filter on every stream that the query reads. */
  readonly range?: TimeRange;
  /** Printed as the outermost LIMIT, unless the query's own is lower. */
  readonly maxRows: number;
  /** What `now()` means, in milliseconds, so that pruning and the engine agree. */
  readonly now: number;
}

/** Holds for every row that the query needs from a scan, so a file in which it cannot hold is skipped. */
export interface ScanFilter {
  /** A stored column. Values have the form of its statistics. On a custom partition, see `partitionConditions`. */
  readonly column: string;
  /** `in` holds for any of `values`; the others have exactly one. */
  readonly operator: 'in' | '<' | '<=' | '>' | '>=';
  readonly values: readonly Bound[];
}

/** Like a `ScanFilter`, but for an index. `contains` holds in any case, and `or` where all of some branch does. */
export type SearchTest =
  | { readonly operator: 'contains'; readonly column: string; readonly text: string }
  | { readonly operator: 'or'; readonly branches: readonly (readonly RowTest[])[] };

export type RowTest = ScanFilter | SearchTest;

/** One mention of a stream in a query. */
export interface TableScan {
  readonly stream: string;
  /** The stored columns that are read. Never empty. */
  readonly columns: readonly TableColumn[];
  /** From the time range and from the query's own conditions. */
  readonly filters: readonly ScanFilter[];
  /** Its rows are sorted with the newest first, so with a LIMIT, reading new files first lets old ones be skipped. */
  readonly wantsNewest?: boolean;
  readonly searches: readonly SearchTest[];
}

export interface ResultColumn {
  readonly name: string;
  /** Athena's name, without parameters: `bigint`, `double`, `varchar`, `timestamp`, `array`, `json`, ... */
  readonly type: string;
  /** True for `array`, `map`, `row` and `json`, which both dialects print so that they arrive as JSON text. */
  readonly isJson: boolean;
  /** A `double` that may hold 64-bit integers. It arrives as text, so that they are not rounded. */
  readonly isNumberText?: boolean;
}

export interface CompiledQuery {
  /** In order. The printed SQL names its columns as it likes, so match them by position. */
  readonly columns: readonly ResultColumn[];
  readonly scans: readonly TableScan[];
  readonly reductions: readonly Reduction[];
  /** The same query with some expressions replaced. Its scans are in the same order. */
  rewritten(rewrite: Rewrite): CompiledQuery;
  /**
   * Prints the checked tree; none of the caller's text passes through unparsed.
   * `sourceOf` gives SQL that can stand after FROM, without an alias, and has the scan's columns.
   * Throws a `RequestError` when the result would be too long for the engine.
   */
  print(dialect: Dialect, sourceOf: (scan: TableScan) => string): string;
}
