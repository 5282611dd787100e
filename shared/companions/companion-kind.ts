import type { DuckDBConnection } from '@duckdb/node-api';
import type { StreamKind } from '../table/built-in-columns.ts';
import type { TableSchema } from '../table/columns.ts';

/** Part of the table format. */
export interface CompanionFormat {
  /** Lower-case letters and `-`. */
  readonly name: string;
  /** From 1. Readers pass over any other version, and upkeep replaces an older one. */
  readonly version: number;
}

/** A finished data file on this machine, and the means to read it. */
export interface CompanionSource {
  readonly connection: DuckDBConnection;
  readonly signal: StreamKind;
  readonly schema: TableSchema;
  readonly path: string;
  readonly size: number;
  readonly rowCount: number;
  /** Where DuckDB may write. Nothing is there yet. */
  readonly outputPath: string;
}

export interface CompanionContent {
  readonly bytes: Uint8Array;
  /** A few characters that a planner needs before it reads the bytes. They are kept in the log. */
  readonly note?: string;
}

/** Something small that is made from one data file's rows alone, and spares queries the reading of them. */
export interface CompanionKind extends CompanionFormat {
  readonly signals: readonly StreamKind[];
  /** Undefined where it would not pay, which is recorded, so that the file is not asked about again. */
  build(source: CompanionSource): Promise<CompanionContent | undefined>;
}

export interface BuiltCompanion {
  readonly format: CompanionFormat;
  readonly content: CompanionContent | undefined;
}
