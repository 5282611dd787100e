import { exportLimits } from '../limits.ts';
import { pruneFiles } from '../query/prune-files.ts';
import type { ScanFilter, TimeRange } from '../sql/compiled-query.ts';
import type { Snapshot } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';
import type { Listing } from './export-api.ts';

/**
 * The files that may hold rows of `range`, from the day `fromDate` on. A listing ends only between days:
 * no row ever moves to another day, so days taken from different snapshots still hold each row once.
 */
export function listFiles(
  snapshot: Snapshot,
  range: TimeRange | undefined,
  fromDate: string,
  maxFiles: number = exportLimits.maxListedFiles,
): Pick<Listing, 'files' | 'next_date'> {
  const filters: ScanFilter[] = [];
  if (range?.start !== undefined)
    filters.push({ column: 'p_time_ns', operator: '>=', values: [range.start] });
  if (range?.end !== undefined) filters.push({ column: 'p_time_ns', operator: '<', values: [range.end] });
  const files = pruneFiles(snapshot, filters)
    .map((file) => {
      const { rowCount, columns } = parseStatistics(file, snapshot.schema);
      const start = Number(columns.get('p_time_ns')?.min ?? 0);
      return { path: file.path, date: file.partitionValues.p_date ?? '', rows: rowCount, start };
    })
    .filter(({ date }) => date >= fromDate)
    .sort((a, b) => a.date.localeCompare(b.date) || a.start - b.start)
    .map(({ start: _, ...file }) => file);
  const end = files.findIndex(({ date }, index) => index >= maxFiles && date !== files[index - 1]?.date);
  return end < 0 ? { files } : { files: files.slice(0, end), next_date: files[end]?.date };
}
