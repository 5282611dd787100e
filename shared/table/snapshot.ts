import type { TableSchema } from './columns.ts';
import type { LiveFiles } from './live-files.ts';

/** `bigint` for an int, milliseconds for a timestamp, text for a string (ordered by its UTF-8 bytes). */
export type Bound = bigint | number | string;

export interface ColumnStatistics {
  readonly nullCount: number;
  /** Either may be missing, which proves nothing about the values. */
  readonly min?: Bound;
  readonly max?: Bound;
}

export interface FileStatistics {
  readonly rowCount: number;
  readonly columns: ReadonlyMap<string, ColumnStatistics>;
}

export interface DataFile {
  /** Relative to the table's folder, and not URI-encoded: the object's key is `${folder}${path}`. */
  readonly path: string;
  readonly partitionValues: Readonly<Record<string, string | null>>;
  readonly size: number;
  readonly modifiedAt: number;
  /** Delta's JSON text, kept as it is until `parseStatistics` needs it. */
  readonly stats: string;
  readonly tags?: Readonly<Record<string, string>>;
}

/** Rows of a data file by their numbers, from 0: `start <= row < end`. */
export interface RowRange {
  readonly start: number;
  readonly end: number;
}

/** A table at one version. It never changes, so a query that holds one sees whole commits only. */
export interface Snapshot {
  /** -1 until the table's first commit. */
  readonly version: number;
  readonly schema: TableSchema;
  readonly files: LiveFiles;
  /** When each recently removed file left the table, by path. */
  readonly tombstones: ReadonlyMap<string, number>;
  /** All that retention and deletion have ever taken out of the table. */
  readonly deleted: { readonly rows: number; readonly bytes: number };
}
