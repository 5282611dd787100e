import { upkeepLimits } from '../limits.ts';
import type { TableSchema } from '../table/columns.ts';
import type { DataFile } from '../table/snapshot.ts';
import { newestRowOf, rowsIn } from './file-facts.ts';

const { maxMergeBytes, maxMergeCells, maxMergeFiles, maxMergeRows } = upkeepLimits;
const { maxWideMergeCells, wideTableColumns } = upkeepLimits;

/** How much of one rewrite's allowance a file takes. */
export function shareOf(file: DataFile, schema: TableSchema): number {
  const columns = schema.columns.length;
  const maxCells = columns > wideTableColumns ? maxWideMergeCells : maxMergeCells;
  const maxRows = Math.min(maxMergeRows, maxCells / columns);
  return Math.max(file.size / maxMergeBytes, rowsIn([file], schema) / maxRows);
}

/**
 * Splits files into groups that each fit one rewrite; all but the last are as full as they can be.
 * Groups are runs in time, so the files of a large day cover short spans and time ranges prune them.
 * The order is by newest row, which one late record does not disturb.
 */
export function packFiles(files: readonly DataFile[], schema: TableSchema): DataFile[][] {
  const groups: DataFile[][] = [];
  let group: DataFile[] = [];
  let used = 0;
  for (const file of files.toSorted((a, b) => newestRowOf(a, schema) - newestRowOf(b, schema))) {
    const share = shareOf(file, schema);
    if (groups.length === 0 || used + share > 1 || group.length === maxMergeFiles) {
      group = [];
      used = 0;
      groups.push(group);
    }
    group.push(file);
    used += share;
  }
  return groups;
}
