import { FormatError, messageOf } from '../errors.ts';
import { type Action, addAction, dataFileOf, type MetaData, protocol, removeAction } from './actions.ts';
import { type BatchSet, setOf } from './batch-ledger.ts';
import type { TableSchema } from './columns.ts';
import { deletedIn } from './deleted-totals.ts';
import { parseSchema } from './delta-schema.ts';
import { LiveFiles } from './live-files.ts';
import type { DataFile, Snapshot } from './snapshot.ts';

/** What replaying a table's log gives. Never changed in place. */
export interface LogState {
  readonly snapshot: Snapshot;
  /** Undefined before the first commit. */
  readonly metaData: MetaData | undefined;
  /** The latest checkpoint known, or -1. The ledger holds the batches of all commits up to it. */
  readonly checkpointVersion: number;
  /** The latest commit read that changed the partition columns, or -1. */
  readonly repartitionedVersion: number;
  /** The latest commit read that several writers shared, or -1. */
  readonly sharedVersion: number;
  /** The batches of each commit after that checkpoint that has any. */
  readonly recentBatches: readonly { readonly version: number; readonly batches: BatchSet }[];
}

export function emptyState(schema: TableSchema): LogState {
  return {
    snapshot: {
      version: -1,
      schema,
      files: LiveFiles.none,
      tombstones: new Map(),
      deleted: { rows: 0, bytes: 0 },
    },
    metaData: undefined,
    checkpointVersion: -1,
    repartitionedVersion: -1,
    sharedVersion: -1,
    recentBatches: [],
  };
}

/** Applies the commits that follow `state`, in order. */
export function applyCommits(state: LogState, commits: readonly (readonly Action[])[]): LogState {
  if (commits.length === 0) return state;
  const changes: [string, DataFile | undefined][] = [];
  const tombstoneChanges: [string, number | undefined][] = [];
  const recentBatches = [...state.recentBatches];
  let { version } = state.snapshot;
  let { metaData, repartitionedVersion, sharedVersion } = state;
  for (const actions of commits) {
    version++;
    for (const { add, remove, commitInfo, ...action } of actions) {
      if (
        metaData &&
        action.metaData &&
        `${metaData.partitionColumns}` !== `${action.metaData.partitionColumns}`
      )
        repartitionedVersion = version;
      metaData = action.metaData ?? metaData;
      if (add) {
        const file = dataFileOf(add);
        changes.push([file.path, file]);
        tombstoneChanges.push([file.path, undefined]);
      }
      if (remove) {
        const path = decodeURIComponent(remove.path);
        changes.push([path, undefined]);
        tombstoneChanges.push([path, remove.deletionTimestamp]);
      }
      if (commitInfo?.lakeletWriters) sharedVersion = version;
      if (commitInfo?.lakeletBatches)
        recentBatches.push({ version, batches: setOf(commitInfo.lakeletBatches) });
    }
  }
  if (!metaData) throw new FormatError(`The log has no schema at version ${version}.`);
  const schema = metaData === state.metaData ? state.snapshot.schema : schemaOf(metaData);
  const files = state.snapshot.files.with(changes);
  const tombstones = changed(state.snapshot.tombstones, tombstoneChanges);
  const deleted = deletedIn(metaData.configuration);
  return {
    ...state,
    snapshot: { version, schema, files, tombstones, deleted },
    metaData,
    repartitionedVersion,
    sharedVersion,
    recentBatches,
  };
}

/** Undefined removes a path. A busy table has many tombstones, and an append changes none, so it copies none. */
function changed(
  tombstones: Snapshot['tombstones'],
  changes: readonly (readonly [string, number | undefined])[],
): Snapshot['tombstones'] {
  if (changes.every(([path, removedAt]) => tombstones.get(path) === removedAt)) return tombstones;
  const copy = new Map(tombstones);
  for (const [path, removedAt] of changes) {
    if (removedAt === undefined) copy.delete(path);
    else copy.set(path, removedAt);
  }
  return copy;
}

function schemaOf({ schemaString, partitionColumns }: MetaData): TableSchema {
  try {
    return parseSchema(schemaString, partitionColumns);
  } catch (cause) {
    throw new FormatError(`The table's schema is damaged, or is not Lakelet's: ${messageOf(cause)}`, {
      cause,
    });
  }
}

export function stateAtCheckpoint(empty: LogState, version: number, actions: readonly Action[]): LogState {
  const state = applyCommits(empty, [actions]);
  return { ...state, snapshot: { ...state.snapshot, version }, checkpointVersion: version };
}

/** Takes note of a checkpoint at or before the state's version, and lets go of what it makes needless. */
export function withCheckpoint(state: LogState, version: number, tombstonesSince: number): LogState {
  if (version <= state.checkpointVersion || version > state.snapshot.version) return state;
  const tombstones = new Map(
    [...state.snapshot.tombstones].filter(([, removedAt]) => removedAt >= tombstonesSince),
  );
  return {
    ...state,
    snapshot: { ...state.snapshot, tombstones },
    checkpointVersion: version,
    recentBatches: state.recentBatches.filter((commit) => commit.version > version),
  };
}

export function checkpointActions({ snapshot, metaData }: LogState): Action[] {
  return [
    { protocol },
    { metaData },
    ...Array.from(snapshot.files.values(), (file) => addAction(file, false)),
    ...Array.from(snapshot.tombstones, ([path, removedAt]) => removeAction(path, removedAt, false)),
  ];
}
