import { upkeepLimits } from '../limits.ts';
import type { DataFile } from '../table/snapshot.ts';
import { DAY_MS } from '../time-units.ts';
import { isAtRest } from './compaction-plan.ts';
import { byPartition, fileTags, newestRowOf } from './file-facts.ts';
import { retag } from './retag.ts';
import { minimumStayDays } from './storage-classes.ts';
import type { Steps, TableVisit } from './table-visit.ts';

/** Each move copies an object, so this many make a step of about a merge's length. */
const FILES_PER_COMMIT = 16;

/** Moves old files to the stream's cheaper class. A store without classes has nothing to do. */
export async function* applyTiering(visit: TableVisit): Steps {
  const { table, stream, signal } = visit;
  const { store } = visit.context;
  if (!stream.settings.tiering || !store.setStorageClass) return;
  const { afterDays, storageClass } = stream.settings.tiering;
  const due = filesToMove(visit, afterDays, storageClass);
  while (due.length > 0) {
    const files = due.splice(0, FILES_PER_COMMIT);
    await visit.checkLog();
    // The move comes first, because a crash then only causes it to be asked for again.
    for (const { path } of files) {
      signal.throwIfAborted();
      await store.setStorageClass(`${table.folder}${path}`, storageClass);
    }
    await retag(
      table,
      'TIER',
      new Map(files.map(({ path }) => [path, { [fileTags.storageClass]: storageClass }])),
    );
    yield;
  }
}

/** Leaves out what would cost more in the class: small files, and those soon to be merged or to expire. */
function filesToMove(
  { snapshot, stream, context }: TableVisit,
  afterDays: number,
  storageClass: string,
): DataFile[] {
  const { files, schema } = snapshot;
  const now = context.clock.now();
  const { retentionDays = Number.POSITIVE_INFINITY } = stream.settings;
  // A class that a later version set is not ours to judge.
  const stayDays = minimumStayDays[storageClass];
  if (stayDays === undefined) return [];
  return [...byPartition(files.values(), schema).values()]
    .filter((partition) => isAtRest(partition, schema, now))
    .flat()
    .filter((file) => {
      const ageDays = (now - newestRowOf(file, schema)) / DAY_MS;
      const paysOff = file.size >= upkeepLimits.minTieredBytes && ageDays + stayDays <= retentionDays;
      return ageDays >= afterDays && paysOff && file.tags?.[fileTags.storageClass] !== storageClass;
    });
}
