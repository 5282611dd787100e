import type { TableSchema } from '../table/columns.ts';
import type { DataFile } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';
import { DAY_MS } from '../time-units.ts';

/** What upkeep remembers about a file, in its log entry. Part of the table format. */
export const fileTags = {
  /** The most compactions that any of its rows has been through. The writer's files have none. */
  rewrites: 'lakelet.rewrites',
  /** Present when a larger merge did not fit in memory, so that none is tried again. */
  sealed: 'lakelet.sealed',
  /** The class that tiering moved it to. */
  storageClass: 'lakelet.storageClass',
} as const;

export function rewritesOf(file: DataFile): number {
  return Number(file.tags?.[fileTags.rewrites] ?? 0);
}

export function rowsIn(files: readonly DataFile[], schema: TableSchema): number {
  return files.reduce((sum, file) => sum + parseStatistics(file, schema).rowCount, 0);
}

export function bytesIn(files: readonly DataFile[]): number {
  return files.reduce((sum, file) => sum + file.size, 0);
}

export function dateOf(file: DataFile): string {
  return file.partitionValues.p_date ?? '';
}

/** When the file's day is over. */
export function dayEndOf(file: DataFile): number {
  return Date.parse(dateOf(file)) + DAY_MS;
}

/** No row of the file is later than this, in milliseconds. */
export function newestRowOf(file: DataFile, schema: TableSchema): number {
  const max = parseStatistics(file, schema).columns.get('p_timestamp')?.max;
  return typeof max === 'number' ? max : dayEndOf(file);
}

/** The files of each partition, under keys that come in order of date. Rows never move between partitions. */
export function byPartition(files: Iterable<DataFile>, schema: TableSchema): Map<string, DataFile[]> {
  return grouped(files, (file) =>
    JSON.stringify(schema.partitionColumns.map((name) => file.partitionValues[name])),
  );
}

/** The files of each day, in order. Unlike its custom partitions, a file's day never changes. */
export function byDay(files: Iterable<DataFile>): Map<string, DataFile[]> {
  return grouped(files, dateOf);
}

function grouped(files: Iterable<DataFile>, keyOf: (file: DataFile) => string): Map<string, DataFile[]> {
  const groups = new Map<string, DataFile[]>();
  for (const file of files) {
    const key = keyOf(file);
    const group = groups.get(key) ?? [];
    group.push(file);
    groups.set(key, group);
  }
  return new Map([...groups].sort(([a], [b]) => (a < b ? -1 : 1)));
}
