import type { CompanionOutcome } from '../companions/build-companions.ts';
import type { BuiltCompanion, CompanionKind } from '../companions/companion-kind.ts';
import type { StreamRef } from '../streams/stream.ts';
import type { TableColumn, TableSchema } from '../table/columns.ts';
import type { DataFile, FileStatistics } from '../table/snapshot.ts';

/** Files of one partition, few enough for one rewrite. */
export interface FileSet {
  readonly stream: StreamRef;
  readonly schema: TableSchema;
  readonly files: readonly DataFile[];
}

/** A checked condition on rows. A row matches only where it is true, not where it is null. */
export interface RowPredicate {
  readonly columns: readonly TableColumn[];
  /** DuckDB's SQL, over a relation called `alias`. */
  print(alias: string): string;
}

export interface RewrittenFile {
  readonly bytes: Uint8Array;
  /** Read back from `bytes`, so that the row count proves something. */
  readonly statistics: FileStatistics;
  /** Made from `bytes` too. One that failed is left out, for a later pass to make or to report. */
  readonly companions: readonly BuiltCompanion[];
}

export interface TraceCriteria {
  /** A span of this length or more is slow. */
  readonly slowNs: bigint | undefined;
  /** A trace with a span that ended after this is active. */
  readonly quietSinceNs: bigint;
}

/** Traces, by a hash of their ids. Two that collide only keep one that could have gone. */
export interface TraceFindings {
  /** Those with a failed or slow span. */
  readonly notable: Float64Array;
  readonly active: Float64Array;
}

/** Active traces wait, notable ones stay, and of the others a share of `rate` stays. */
export interface Verdicts {
  readonly findings: readonly TraceFindings[];
  readonly rate: number;
  readonly rateColumn: string;
  readonly tailRateColumn: string;
}

export interface Thinned {
  /** Undefined when no row is left. */
  readonly output: RewrittenFile | undefined;
  readonly droppedRows: number;
}

/**
 * The work that needs an engine. It reads the store and never writes to it.
 * A file that cannot be read is a `FormatError`, and a predicate that fails on some row a `RequestError`.
 */
export interface Rewriter {
  /** All the rows, sorted, as one file. */
  merge(input: FileSet, signal: AbortSignal): Promise<RewrittenFile>;
  /** The rows that do not match, in their order, as one file. */
  without(input: FileSet, predicate: RowPredicate, signal: AbortSignal): Promise<RewrittenFile>;
  /** How many rows of each file match. */
  countMatches(input: FileSet, predicate: RowPredicate, signal: AbortSignal): Promise<number[]>;
  /** The files may be of several partitions. */
  findTraces(input: FileSet, criteria: TraceCriteria, signal: AbortSignal): Promise<TraceFindings>;
  /** Judges the spans that have not been judged. Undefined when there is none to judge yet. */
  thin(input: FileSet, verdicts: Verdicts, signal: AbortSignal): Promise<Thinned | undefined>;
  /** Companions for files that stay as they are, by path. The files may be of several partitions. */
  buildCompanions(
    input: FileSet,
    kindsOf: (file: DataFile) => readonly CompanionKind[],
    signal: AbortSignal,
  ): Promise<Map<string, CompanionOutcome>>;
}

/** The files did not fit in memory and spill space together. Fewer of them may. */
export class TooLargeError extends Error {
  override readonly name = 'TooLargeError';
}
