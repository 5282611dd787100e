import { companionsOf } from '../companions/companion-tags.ts';
import { putCompanions } from '../companions/store-companions.ts';
import { FormatError } from '../errors.ts';
import type { Change } from '../table/commit-file.ts';
import { DataPaths, putDataFile } from '../table/data-paths.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { formatStatistics } from '../table/statistics.ts';
import { withTags } from './retag.ts';
import type { RewrittenFile } from './rewriter.ts';
import type { TableVisit } from './table-visit.ts';

export interface Replacement extends Pick<Change, 'operation' | 'dataChange'> {
  /** Of one partition. */
  readonly inputs: readonly DataFile[];
  /** Undefined when no row is left. */
  readonly output: RewrittenFile | undefined;
  /** What the log's counts say that the output must hold. */
  readonly expectedRows: number;
  readonly tags: DataFile['tags'];
}

export function areLive(files: readonly DataFile[], snapshot: Snapshot): boolean {
  return files.every(({ path }) => snapshot.files.has(path));
}

/**
 * Swaps files for their rewrite in one commit, and returns what it added.
 * Undefined when someone else removed an input first: committing then would double rows, or bring back deleted ones.
 */
export async function replaceFiles(
  visit: TableVisit,
  replacement: Replacement,
): Promise<DataFile[] | undefined> {
  const { operation, dataChange, inputs, output, expectedRows, tags } = replacement;
  const { table } = visit;
  const { store, clock } = visit.context;
  const rows = output?.statistics.rowCount ?? 0;
  const [first] = inputs;
  if (!first || rows !== expectedRows) {
    throw new FormatError(
      `Rewriting ${inputs.length} files, from ${table.folder}${first?.path}, gave ${rows} rows where the log promises ${expectedRows}.`,
    );
  }
  await visit.checkLog();
  const add: DataFile[] = [];
  if (output) {
    const latest = await table.refresh();
    const { partitionValues } = latest.files.get(first.path) ?? first;
    const path = new DataPaths(latest).next(partitionValues);
    const stats = formatStatistics(output.statistics);
    const file = { path, partitionValues, size: output.bytes.length, modifiedAt: clock.now(), stats, tags };
    await putDataFile(store, `${table.folder}${path}`, output.bytes);
    add.push(withTags(file, await putCompanions(store, table.folder, path, output.companions)));
  }
  const committed = await table.commit((snapshot) => {
    const live = snapshot.files.get(first.path);
    if (!live || !areLive(inputs, snapshot)) return undefined;
    // The table's partitions may have changed meanwhile, and then for all the inputs alike.
    const placed = add.map((file) => ({ ...file, partitionValues: live.partitionValues }));
    return { operation, dataChange, add: placed, remove: inputs };
  });
  if (committed) return add;
  // No commit names it, and it may hold rows that the winner deleted.
  await store.delete([...add.flatMap(companionsOf), ...add].map(({ path }) => `${table.folder}${path}`));
  return undefined;
}
