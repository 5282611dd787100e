import type { Clock } from '../clock.ts';
import { quote, RequestError } from '../errors.ts';
import { upkeepLimits } from '../limits.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { type Stream, tableFolder } from '../streams/stream.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import { dataFileOf } from '../table/actions.ts';
import { DeltaLog } from '../table/delta-log.ts';
import type { Snapshot } from '../table/snapshot.ts';
import type { Tables } from '../table/tables.ts';
import type { CommitFiles } from './commit-reader.ts';
import type { Position } from './cursor.ts';

export interface LogServices {
  readonly store: ObjectStore;
  readonly streams: StreamRegistry;
  readonly tables: Tables;
  readonly clock: Clock;
}

export interface Commit extends CommitFiles {
  readonly committedAt: number;
}

/**
 * The commit at a position, or undefined while there is none. It has files only if it brought new rows: those of a
 * compaction or a deletion hold rows that an earlier commit brought. Throws when the position can never be read.
 */
export async function commitAt(
  { store, streams, tables, clock }: LogServices,
  name: string,
  { streamId, version }: Position,
): Promise<Commit | undefined> {
  const check = (stream: Stream | undefined): Stream | undefined => {
    if (streamId === '' || stream?.id === streamId) return stream;
    throw new RequestError(
      410,
      'stream_deleted',
      `The stream ${quote(name)} was deleted. Subscribe with no cursor.`,
    );
  };
  // While nothing is new, a copy of the stream's record will do, and a look costs one request.
  const known = await streams.get(name);
  const stream = check(known && known.id !== streamId ? await streams.current(name) : known);
  if (!stream) return undefined;
  const snapshot = await tables.of(stream).refresh();
  if (version === snapshot.version + 1) return undefined;
  const current = check(await streams.current(name));
  if (current?.id !== stream.id) return undefined;
  if (version > snapshot.version)
    throw new RequestError(400, 'invalid_cursor', `The cursor is ahead of the stream ${quote(name)}.`);

  const [actions] = await new DeltaLog(store, tableFolder(stream)).readCommits(version, version);
  const info = actions?.find(({ commitInfo }) => commitInfo)?.commitInfo;
  const added = info?.operation === 'WRITE' ? actions : undefined;
  const files = added?.flatMap(({ add }) => (add ? dataFileOf(add) : [])) ?? [];
  if (!actions || !files.every(({ path }) => isKept(snapshot, path, clock.now()))) {
    const message = `The cursor is too old: the files that came next in ${quote(name)} have been merged and cleaned up. Query for those rows, and subscribe with no cursor.`;
    throw new RequestError(410, 'cursor_expired', message);
  }
  return { stream: current, schema: snapshot.schema, files, committedAt: info?.timestamp ?? clock.now() };
}

function isKept({ files, tombstones }: Snapshot, path: string, now: number): boolean {
  return files.has(path) || now - (tombstones.get(path) ?? 0) < upkeepLimits.fileGraceMs;
}
