import { partitionLimits } from '../limits.ts';
import { type CustomPartition, sourceId, type TableSchema } from './columns.ts';
import type { DataFile } from './snapshot.ts';

/** What folders call null. Some readers take it for null in the log as well. */
export const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';

/**
 * The custom partition of a value, which is the text that SQL gives it, or null for "not known".
 * Pruning relies on that, so a value has one only if every reader reads it back the same.
 */
export function partitionText(value: unknown): string | null {
  if (typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (typeof value === 'number') {
    const isPlain = Number.isSafeInteger(value) || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7);
    return isPlain ? String(value) : null;
  }
  if (typeof value !== 'string' || value === '' || Buffer.byteLength(value) > partitionLimits.maxValueBytes)
    return null;
  // Decoders drop a byte order mark, and NUL ends a C string.
  return /[\p{Cc}\uFEFF]/u.test(value) || value.toUpperCase() === NULL_PARTITION ? null : value;
}

/** The entry of a file that was laid out under `from`, for a table that is now partitioned as `to` says. */
export function repartitioned(file: DataFile, from: TableSchema, to: TableSchema): DataFile {
  const valueFor = ({ source }: CustomPartition): string | null => {
    const former = from.customPartitions?.find((it) => sourceId(it.source) === sourceId(source));
    return (former && file.partitionValues[former.name]) ?? null;
  };
  const custom = (to.customPartitions ?? []).map((partition) => [partition.name, valueFor(partition)]);
  return { ...file, partitionValues: { p_date: file.partitionValues.p_date, ...Object.fromEntries(custom) } };
}
