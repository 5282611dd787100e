import { findCompanions } from '../companions/store-companions.ts';
import { tableLimits, upkeepLimits } from '../limits.ts';
import { ledgerPrefix, sliceKey } from '../table/batch-ledger.ts';
import { DeltaLog } from '../table/delta-log.ts';
import { logPrefix, parseLogKey } from '../table/log-keys.ts';
import { stagedAt, stagedPrefix } from '../table/staged-appends.ts';
import { type CleanUpMarks, readMarks, updateMarks } from './clean-up-marks.ts';
import { auditCompanions } from './companion-upkeep.ts';
import type { Steps, TableVisit } from './table-visit.ts';

const { fileGraceMs, ledgerRetentionMs, logRetentionMs, sweepIntervalMs } = upkeepLimits;

/** What one request to S3 takes. */
const KEYS_PER_DELETE = 1000;

/** Deletes the objects that nothing can need any more. Only the occasional sweep lists a table's files. */
export async function* cleanUp(visit: TableVisit): Steps {
  const now = visit.context.clock.now();
  const marks = await readMarks(visit);
  yield* deleteRemovedFiles(visit, marks.removedThrough, now - fileGraceMs);
  if (!isSweepDue(marks, now)) return;
  yield* deleteOrphans(visit, now - fileGraceMs);
  yield* deletePaths(visit, await auditCompanions(visit, now - fileGraceMs));
  yield* trimLog(visit, now - logRetentionMs);
  const { folder } = visit.table;
  const oldestSlice = Math.max(0, now - ledgerRetentionMs - tableLimits.ledgerSliceMs);
  yield* deleteBefore(visit, ledgerPrefix(folder), sliceKey(folder, oldestSlice));
  yield* deleteBefore(visit, stagedPrefix(folder), stagedAt(folder, now - fileGraceMs));
  await updateMarks(visit, { sweptAt: now });
}

/** An orphan may hold a copy of deleted rows, so a sweep also follows the grace period of a deletion. */
function isSweepDue({ sweptAt, rowsDeletedAt }: CleanUpMarks, now: number): boolean {
  const graceEnd = rowsDeletedAt + fileGraceMs;
  return Math.abs(now - sweptAt) >= sweepIntervalMs || (sweptAt <= graceEnd && graceEnd < now);
}

async function* deleteRemovedFiles(visit: TableVisit, after: number, through: number): Steps {
  const due = [...visit.snapshot.tombstones].filter(([, at]) => at > after && at <= through);
  if (due.length === 0) return;
  const paths = due.map(([path]) => path);
  yield* deleteKeys(visit, await findCompanions(visit.context.store, visit.table.folder, paths));
  yield* deletePaths(visit, paths);
  await updateMarks(visit, { removedThrough: through });
}

/** Files that no commit added, and removed files whose tombstones a checkpoint let go before we saw them. */
async function* deleteOrphans(visit: TableVisit, cutoff: number): Steps {
  const { table, snapshot, context, signal } = visit;
  const suspects: string[] = [];
  for await (const { key, modifiedAt } of context.store.list(`${table.folder}p_date=`)) {
    signal.throwIfAborted();
    const path = key.slice(table.folder.length);
    const isDataFile = path.endsWith('.parquet') && !/\/[_.]/.test(path);
    if (isDataFile && modifiedAt < cutoff && !snapshot.files.has(path)) suspects.push(path);
  }
  // Read after the listing, so that it knows every commit that names a file that old.
  const { files, tombstones } = await visit.readIntactLog();
  const recentlyRemoved = [...tombstones].filter(([, at]) => at > cutoff).map(([path]) => path);
  // A disk that ignores case may list a partition's folder in another case than the log has.
  const needed = new Set([...files.keys(), ...recentlyRemoved].map((path) => path.toLowerCase()));
  const orphans = suspects.filter((path) => !needed.has(path.toLowerCase()));
  yield* deletePaths(visit, orphans);
}

/** Keeps the newest checkpoint from before `cutoff`, the commit of the same version, and all that follows. */
async function* trimLog(visit: TableVisit, cutoff: number): Steps {
  const { table, context } = visit;
  // A checkpoint past the pointer is one that readers do not find.
  const pointer = await new DeltaLog(context.store, table.folder).readPointer();
  let passed: string[] = [];
  let needless: string[] = [];
  for await (const { key, modifiedAt } of context.store.list(logPrefix(table.folder))) {
    const entry = parseLogKey(key);
    if (!entry) continue;
    if (entry.version > pointer || modifiedAt >= cutoff) break;
    // A version's checkpoint sorts before its commit.
    if (entry.kind === 'checkpoint') [needless, passed] = [needless.concat(passed), []];
    passed.push(key);
    if (needless.length >= KEYS_PER_DELETE) yield* deleteKeys(visit, needless.splice(0));
  }
  yield* deleteKeys(visit, needless);
}

/** For a folder whose keys sort by time. */
async function* deleteBefore(visit: TableVisit, prefix: string, firstKept: string): Steps {
  const expired: string[] = [];
  for await (const { key } of visit.context.store.list(prefix)) {
    if (key >= firstKept) break;
    if (expired.push(key) === KEYS_PER_DELETE) yield* deleteKeys(visit, expired.splice(0));
  }
  yield* deleteKeys(visit, expired);
}

function deletePaths(visit: TableVisit, paths: readonly string[]): Steps {
  return deleteKeys(
    visit,
    paths.map((path) => `${visit.table.folder}${path}`),
  );
}

async function* deleteKeys(visit: TableVisit, keys: readonly string[]): Steps {
  for (let start = 0; start < keys.length; start += KEYS_PER_DELETE) {
    await visit.checkLog();
    await visit.context.store.delete(keys.slice(start, start + KEYS_PER_DELETE));
    yield;
  }
}
