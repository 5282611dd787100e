import type { ScanFilter } from '../sql/compiled-query.ts';
import { numberIn } from '../sql/values/mixed.ts';
import type { TableSchema } from '../table/columns.ts';
import type { Bound, DataFile, FileStatistics, Snapshot } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';

/** The files that may hold a row for which every filter holds. */
export function pruneFiles(snapshot: Snapshot, filters: readonly ScanFilter[]): DataFile[] {
  return pruneByStatistics(pruneByPartition(snapshot, filters), snapshot, filters);
}

export function pruneByPartition({ files, schema }: Snapshot, filters: readonly ScanFilter[]): DataFile[] {
  const onDays = filters.filter(({ column }) => column === 'p_date');
  const onPartitions = filters.filter(({ column }) => schema.partitionColumns.includes(column));
  const onCustom = onPartitions.filter((filter) => !onDays.includes(filter));
  const kept: DataFile[] = [];
  for (const { date, files: ofDay } of files.days) {
    if (date && !onDays.every((filter) => rangeMayMatch(filter, date, date))) continue;
    const unsettled = date ? onCustom : onPartitions;
    for (const file of ofDay.values())
      if (unsettled.every((filter) => partitionMayMatch(filter, file))) kept.push(file);
  }
  return kept;
}

export function pruneByStatistics(
  files: DataFile[],
  { schema }: Snapshot,
  filters: readonly ScanFilter[],
): DataFile[] {
  const onStatistics = filters.filter(({ column }) => !schema.partitionColumns.includes(column));
  if (onStatistics.length === 0) return files;
  return files.filter((file) => {
    const statistics = parseStatistics(file, schema);
    return onStatistics.every((filter) => statisticsMayMatch(filter, statistics));
  });
}

function partitionMayMatch(filter: ScanFilter, file: DataFile): boolean {
  const value = file.partitionValues[filter.column];
  // In a custom partition null means "not known", so such a file may hold any value.
  if (filter.column !== 'p_date') return !value || customMayMatch(filter, value);
  // No comparison holds for null, which Delta also spells as the empty string.
  return value ? rangeMayMatch(filter, value, value) : false;
}

/** A number in the filter is compared with the number that the text spells, which for a boolean is 0 or 1. */
function customMayMatch(filter: ScanFilter, text: string): boolean {
  const number = text === 'true' || text === 'false' ? Number(text === 'true') : numberIn(text);
  return filter.values.some((value) => {
    const own = typeof value === 'string' ? text : number === undefined ? undefined : Number(number);
    return own !== undefined && rangeMayMatch({ ...filter, values: [value] }, own, own);
  });
}

function statisticsMayMatch(filter: ScanFilter, statistics: FileStatistics): boolean {
  const column = statistics.columns.get(filter.column);
  if (!column) return true;
  const isAllNull = column.nullCount > 0 && column.nullCount === statistics.rowCount;
  return !isAllNull && rangeMayMatch(filter, column.min, column.max);
}

/** Each test asks whether a miss is proven, so that an order which is unknown (NaN) keeps the file. */
const misses: Record<ScanFilter['operator'], (value: Bound, min?: Bound, max?: Bound) => boolean> = {
  in: (value, min, max) => compare(min, value) > 0 || compare(max, value) < 0,
  '<': (value, min) => compare(min, value) >= 0,
  '<=': (value, min) => compare(min, value) > 0,
  '>': (value, _, max) => compare(max, value) <= 0,
  '>=': (value, _, max) => compare(max, value) < 0,
};

function rangeMayMatch({ operator, values }: ScanFilter, min?: Bound, max?: Bound): boolean {
  return values.some((value) => !misses[operator](value, min, max));
}

const SURROGATE = /[\uD800-\uDFFF]/;

function compare(bound: Bound | undefined, value: Bound): number {
  if (typeof bound === 'string' && typeof value === 'string') {
    // JavaScript orders strings by UTF-16 unit, and the engines by UTF-8 byte. Only surrogates tell them apart.
    if (SURROGATE.test(bound) || SURROGATE.test(value))
      return Buffer.compare(Buffer.from(bound), Buffer.from(value));
    return bound < value ? -1 : Number(bound > value);
  }
  if (bound === undefined || typeof bound === 'string' || typeof value === 'string') return Number.NaN;
  return bound < value ? -1 : bound > value ? 1 : Number(bound) - Number(value);
}

export function newestFirst(files: readonly DataFile[], schema: TableSchema): DataFile[] {
  const lastMs = (file: DataFile): number =>
    Number(parseStatistics(file, schema).columns.get('p_timestamp')?.max ?? 0);
  return files.toSorted((a, b) => lastMs(b) - lastMs(a));
}
