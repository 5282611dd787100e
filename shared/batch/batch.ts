import type { StreamRef } from '../streams/stream.ts';
import type { BatchIdentity } from '../table/batch-ledger.ts';
import type { Key, ValueType } from '../table/columns.ts';

/** A built-in column by its name, or a key, whose column only the table can name. */
export type ColumnSource = string | Key;

/**
 * The values of one source and type. It lists only the rows that have a value, and a resource's value
 * once for all its rows, so a batch takes no more room than the request did however sparse it is.
 */
export interface BatchColumn {
  readonly source: ColumnSource;
  readonly type: ValueType;
  /** The first row of each entry, ascending. */
  readonly starts: Uint32Array;
  /** The row after each entry's last. Absent when each entry is one row. */
  readonly ends?: Uint32Array;
  /** Where each entry begins in `data`, and then where the last ends. Absent for types of fixed size. */
  readonly offsets?: Uint32Array;
  /** UTF-8, raw bytes, or little-endian words of 8 bytes: one an entry, or several for a list. */
  readonly data: Uint8Array;
}

/** What every protocol decodes into. Each row has a `p_time_ns`. */
export interface Rows {
  readonly rowCount: number;
  readonly columns: readonly BatchColumn[];
}

/** One accepted request, on its way through the queue. */
export interface Batch extends Rows, BatchIdentity {
  readonly stream: StreamRef;
  /** When it really arrived: `acceptedAt` may be the time at which its sender first tried. */
  readonly receivedAt?: number;
  /** The stream's custom partitions when the batch was accepted. */
  readonly partitionFields?: readonly string[];
}

export const WORD_BYTES = 8;

export function isFixedSize(type: ValueType): boolean {
  return type === 'int' || type === 'double' || type === 'bool' || type === 'empty' || type === 'timestamp';
}

export function roundUpToWord(size: number): number {
  return Math.ceil(size / WORD_BYTES) * WORD_BYTES;
}

/** The row after the last one that an entry covers. */
export function endOfEntry(column: BatchColumn, entry: number): number {
  return column.ends ? column.ends[entry]! : column.starts[entry]! + 1;
}
