import { isDeepStrictEqual } from 'node:util';
import type { Stream } from '../streams/stream.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import { streamSnapshot } from '../streams/stream-snapshot.ts';
import type { Snapshot } from '../table/snapshot.ts';
import type { Tables } from '../table/tables.ts';

export interface OpenStream {
  readonly stream: Stream;
  readonly snapshot: Snapshot;
}

/** A stream and its table, both freshly read. Whether the caller may use it is for the caller to check. */
export async function openStream(
  { streams, tables }: { readonly streams: StreamRegistry; readonly tables: Tables },
  name: string,
): Promise<OpenStream | undefined> {
  // A stream seldom changes, so its log is read beside its record, which saves a round trip.
  const former = streams.lastKnown(name);
  const early = former && streamSnapshot(tables, former).catch(() => undefined);
  const stream = await streams.current(name);
  if (!stream) return undefined;
  const snapshot = isDeepStrictEqual(stream, former) ? await early : undefined;
  return { stream, snapshot: snapshot ?? (await streamSnapshot(tables, stream)) };
}
