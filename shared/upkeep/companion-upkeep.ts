import type { CompanionOutcome } from '../companions/build-companions.ts';
import type { CompanionKind } from '../companions/companion-kind.ts';
import { companionKindsOf } from '../companions/companion-kinds.ts';
import {
  COMPANION_FOLDER,
  companionsOf,
  companionTagName,
  dataFileKeyOf,
  lacksCompanion,
} from '../companions/companion-tags.ts';
import { putCompanions } from '../companions/store-companions.ts';
import { FormatError } from '../errors.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { plannedMerges } from './compaction-plan.ts';
import { rewritesOf } from './file-facts.ts';
import { packFiles } from './pack-files.ts';
import { retag, type Tags } from './retag.ts';
import type { Steps, TableVisit } from './table-visit.ts';

/**
 * Gives companions to the files that lack a current one and that no merge is about to take, newest day first.
 * The scheduled pass lets the writer's files lie for a while first, since most are soon merged.
 */
export async function* addCompanions(visit: TableVisit, freshWaitMs: number): Steps {
  const kinds = companionKindsOf(visit.stream.signal);
  const now = visit.context.clock.now();
  const isDue = (file: DataFile): boolean =>
    (rewritesOf(file) > 0 || now - file.modifiedAt >= freshWaitMs) &&
    kinds.some((kind) => lacksCompanion(file, kind));
  if (![...visit.snapshot.files.values()].some(isDue)) return;
  const snapshot = await visit.table.refresh();
  const { files, schema } = snapshot;
  const merging = new Set(plannedMerges(snapshot, now).flat());
  const due = [...files.values()].filter((file) => isDue(file) && !merging.has(file));
  const failures: unknown[] = [];
  for (const group of packFiles(due, schema).reverse()) {
    failures.push(...(await addTo(visit, group, kinds)));
    yield;
  }
  if (failures.length > 0) throw failures[0];
}

/** Returns the errors of the companions that could not be made. */
async function addTo(
  visit: TableVisit,
  group: readonly DataFile[],
  kinds: readonly CompanionKind[],
): Promise<unknown[]> {
  const { stream, table, context, signal } = visit;
  await visit.checkLog();
  const { files: live, schema } = await table.refresh();
  const files = group.flatMap(({ path }) => live.get(path) ?? []);
  const lacking = (file: DataFile): CompanionKind[] => kinds.filter((kind) => lacksCompanion(file, kind));
  let outcomes: Map<string, CompanionOutcome>;
  try {
    outcomes = await context.rewriter.buildCompanions({ stream, schema, files }, lacking, signal);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    if (files.length <= 1) return [error];
    // One file that cannot be fetched must not hold back the rest.
    const half = files.splice(0, files.length >> 1);
    return [...(await addTo(visit, half, kinds)), ...(await addTo(visit, files, kinds))];
  }
  const added = new Map<string, Tags>();
  for (const [path, { built }] of outcomes) {
    if (built.length > 0) added.set(path, await putCompanions(context.store, table.folder, path, built));
  }
  await retag(table, 'INDEX', added);
  return [...outcomes.values()].flatMap(({ failures }) => failures);
}

/**
 * Compares the companions' folder with the log, and returns the paths that nothing needs.
 * One that is missing, or not of its recorded size, is struck from the log, so that it is made again.
 */
export async function auditCompanions(visit: TableVisit, cutoff: number): Promise<string[]> {
  const { table, snapshot, context, signal } = visit;
  // A disk that ignores case may list a partition's folder in another case than the log has.
  const listed = new Map<string, { path: string; size: number; modifiedAt: number }>();
  for await (const { key, ...object } of context.store.list(`${table.folder}${COMPANION_FOLDER}`)) {
    signal.throwIfAborted();
    const path = key.slice(table.folder.length);
    listed.set(path.toLowerCase(), { path, ...object });
  }
  const latest = await table.refresh();
  // These were named before the listing began, and are still, so they were there throughout.
  const named = namedCompanions(latest);
  const struck = new Map<string, Tags>();
  const damaged: string[] = [];
  for (const file of snapshot.files.values()) {
    for (const { name, path, size } of companionsOf(file)) {
      if (!named.has(path.toLowerCase()) || listed.get(path.toLowerCase())?.size === size) continue;
      struck.set(file.path, { ...struck.get(file.path), [companionTagName(name)]: undefined });
      damaged.push(`${table.folder}${path}`);
    }
  }
  if (damaged.length > 0) {
    await visit.checkLog();
    context.monitor.warn('Companions are missing or damaged, and will be made again', { keys: damaged });
    await context.store.delete(damaged);
    await retag(table, 'INDEX', struck);
  }
  const recentlyRemoved = new Set(
    [...latest.tombstones].filter(([, at]) => at > cutoff).map(([path]) => path.toLowerCase()),
  );
  return [...listed]
    .filter(([id, { modifiedAt }]) => modifiedAt < cutoff && !named.has(id))
    .filter(([id]) => !recentlyRemoved.has(dataFileKeyOf(id)))
    .map(([, { path }]) => path);
}

function namedCompanions({ files }: Snapshot): Set<string> {
  return new Set([...files.values()].flatMap(companionsOf).map(({ path }) => path.toLowerCase()));
}
