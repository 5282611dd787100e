import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { DAY_MS } from '../time-units.ts';
import { dayEndOf, newestRowOf, rowsIn } from './file-facts.ts';
import type { TableVisit } from './table-visit.ts';

/** Removes the files whose rows are all past the stream's retention, and returns how many rows they held. */
export async function applyRetention(visit: TableVisit): Promise<number> {
  const { retentionDays } = visit.stream.settings;
  if (retentionDays === undefined) return 0;
  const cutoff = visit.context.clock.now() - retentionDays * DAY_MS;
  if (filesBefore(cutoff, visit.snapshot).length === 0) return 0;
  await visit.checkLog();
  let remove: DataFile[] = [];
  await visit.table.commit((snapshot) => {
    remove = filesBefore(cutoff, snapshot);
    return remove.length > 0 ? { operation: 'EXPIRE', dataChange: true, remove } : undefined;
  });
  return rowsIn(remove, visit.snapshot.schema);
}

function filesBefore(cutoff: number, { files, schema }: Snapshot): DataFile[] {
  return [...files.values()].filter(
    (file) => dayEndOf(file) - DAY_MS < cutoff && newestRowOf(file, schema) < cutoff,
  );
}
