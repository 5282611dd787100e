import { upkeepLimits } from '../limits.ts';
import type { TableSchema } from '../table/columns.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { byPartition, bytesIn, dayEndOf, fileTags, rewritesOf, rowsIn } from './file-facts.ts';
import { packFiles, shareOf } from './pack-files.ts';

/** Files of one partition that are to become one. */
export type Merge = readonly DataFile[];

const { maxFreeRewrites, maxFreshWaitMs, mergeFanIn, minTieredBytes, settleMs } = upkeepLimits;

/**
 * The merges that are worth their cost now, newest day first.
 *
 * A row is rewritten once out of the writer's file, once for each `mergeFanIn`-fold growth of its file,
 * and once when its day settles. Past `maxFreeRewrites`, settling again must double its file.
 */
export function plannedMerges({ files, schema }: Snapshot, now: number): Merge[] {
  const partitions = [...byPartition(files.values(), schema).values()].reverse();
  return partitions.flatMap((partition) => partitionMerges(partition, schema, now));
}

/** Every merge that leaves fewer or better files, whatever it costs. */
export function allMerges(files: readonly DataFile[], schema: TableSchema): Merge[] {
  return [...byPartition(mergeable(files, schema), schema).values()]
    .flatMap((partition) => packFiles(partition, schema))
    .filter(changesSomething);
}

/** True for a partition whose files compaction has finished with, unless late rows come. */
export function isAtRest(partition: readonly DataFile[], schema: TableSchema, now: number): boolean {
  return isSettled(partition, now) && partitionMerges(partition, schema, now).length === 0;
}

export function changesSomething(merge: Merge): boolean {
  return merge.length > 1 || merge.some(isFresh);
}

function partitionMerges(partition: readonly DataFile[], schema: TableSchema, now: number): Merge[] {
  const files = mergeable(partition, schema);
  if (isSettled(partition, now)) return finalMerges(files, schema);
  const merged = files.filter((file) => !isFresh(file));
  return [...freshMerges(files.filter(isFresh), schema, now), ...likeSizeMerges(merged, schema)];
}

function freshMerges(files: readonly DataFile[], schema: TableSchema, now: number): Merge[] {
  const hasWaited = (file: DataFile): boolean => now - file.modifiedAt >= maxFreshWaitMs;
  return packFiles(files, schema).filter(
    (merge, index, all) => isFull(merge, index, all) || (merge.length > 1 && merge.some(hasWaited)),
  );
}

/** Size is counted in rows, because merging small files sheds so much overhead that bytes may not grow. */
function likeSizeMerges(files: readonly DataFile[], schema: TableSchema): Merge[] {
  const tierOf = (file: DataFile): number => rowsIn([file], schema).toString(mergeFanIn).length;
  return [...new Set(files.map(tierOf))].flatMap((tier) => {
    const peers = files.filter((file) => tierOf(file) === tier);
    return packFiles(peers, schema).filter(isFull);
  });
}

function finalMerges(files: readonly DataFile[], schema: TableSchema): Merge[] {
  // Rewriting one small file would cost more than it could save.
  return packFiles(files, schema)
    .map((merge) => withoutWornFiles(merge, schema))
    .filter((merge) => merge.length > 1 || (merge.some(isFresh) && bytesIn(merge) >= minTieredBytes));
}

/** Without this, every late row would have its whole day rewritten. */
function withoutWornFiles(merge: Merge, schema: TableSchema): Merge {
  const rows = rowsIn(merge, schema);
  const worn = merge.find((file) => rewritesOf(file) >= maxFreeRewrites && 2 * rowsIn([file], schema) > rows);
  const rest = merge.filter((file) => file !== worn);
  return worn ? withoutWornFiles(rest, schema) : merge;
}

/** Rewriting a tiered file would bill its class's minimum stay, and bring it back to the dearest class. */
function mergeable(files: readonly DataFile[], schema: TableSchema): DataFile[] {
  return files.filter((file) => {
    if (file.tags?.[fileTags.sealed] || file.tags?.[fileTags.storageClass]) return false;
    return isFresh(file) || shareOf(file, schema) <= 1 / 2;
  });
}

function isFull(merge: Merge, index: number, all: readonly Merge[]): boolean {
  return merge.length >= mergeFanIn || index < all.length - 1;
}

function isFresh(file: DataFile): boolean {
  return rewritesOf(file) === 0;
}

function isSettled(partition: readonly DataFile[], now: number): boolean {
  return partition.every((file) => now - Math.max(file.modifiedAt, dayEndOf(file)) >= settleMs);
}
