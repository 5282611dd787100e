import pMap from 'p-map';
import * as z from 'zod';
import { tableLimits } from '../limits.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { updateObject } from '../store/update-object.ts';

export interface CommittedBatch {
  readonly id: string;
  /** When ingest took it, in milliseconds. A message that is delivered again carries the same time. */
  readonly acceptedAt: number;
}

export interface BatchIdentity extends CommittedBatch {
  /** A batch with the same id, accepted at most this long before or after, is the same batch. */
  readonly retryWindowMs: number;
}

/** A set of batches that knows a retry from a true repeat. */
export class BatchSet {
  private readonly times = new Map<string, number[]>();

  constructor(batches: Iterable<CommittedBatch> = []) {
    for (const batch of batches) this.add(batch);
  }

  add({ id, acceptedAt }: CommittedBatch): void {
    this.times.set(id, [...(this.times.get(id) ?? []), acceptedAt]);
  }

  has({ id, acceptedAt, retryWindowMs }: BatchIdentity): boolean {
    return this.times.get(id)?.some((time) => Math.abs(time - acceptedAt) <= retryWindowMs) ?? false;
  }
}

const sliceSchema = z.object({
  formatVersion: z.literal(1),
  batches: z.array(z.tuple([z.string(), z.number()])),
});

/**
 * The batches of the commits behind a table's checkpoint, which Delta's checkpoint has no place for.
 *
 * They are filed by acceptance time, so a lookup reads the same few files however long the history is.
 * A file only grows, and only by batches that are already committed, so anyone may add to it at any time.
 */
export class BatchLedger {
  private readonly cache = new Map<number, BatchSet>();
  private cachedCheckpoint = -1;

  constructor(
    private readonly store: ObjectStore,
    private readonly folder: string,
  ) {}

  /** Those of `batches` that the ledger holds. Complete for all commits up to `checkpointVersion`. */
  async find<T extends BatchIdentity>(batches: readonly T[], checkpointVersion: number): Promise<T[]> {
    if (checkpointVersion < 0) return [];
    if (checkpointVersion > this.cachedCheckpoint || this.cache.size > tableLimits.maxCachedLedgerSlices) {
      this.cache.clear();
      this.cachedCheckpoint = Math.max(checkpointVersion, this.cachedCheckpoint);
    }
    const found = new Set<T>();
    const bySlice = groupBySlice(batches, (batch) => batch.retryWindowMs);
    await pMap(
      bySlice,
      async ([start, candidates]) => {
        const slice = await this.slice(start);
        for (const batch of candidates) if (slice.has(batch)) found.add(batch);
      },
      { concurrency: 8 },
    );
    return [...found];
  }

  async record(batches: readonly CommittedBatch[]): Promise<void> {
    for (const [start, additions] of groupBySlice(batches, () => 0)) {
      const key = sliceKey(this.folder, start);
      await updateObject(this.store, key, (bytes) => {
        const known = decodeSlice(key, bytes);
        const knownSet = new BatchSet(known);
        const fresh = additions.filter((batch) => !knownSet.has({ ...batch, retryWindowMs: 0 }));
        const entries = [...known, ...fresh].map(({ id, acceptedAt }) => [id, acceptedAt]);
        return fresh.length > 0 ? encodeJson({ formatVersion: 1, batches: entries }) : undefined;
      });
    }
  }

  private async slice(start: number): Promise<BatchSet> {
    const cached = this.cache.get(start);
    if (cached) return cached;
    const readFor = this.cachedCheckpoint;
    const key = sliceKey(this.folder, start);
    const slice = new BatchSet(decodeSlice(key, (await this.store.get(key))?.bytes));
    // A read that began before a later checkpoint may lack that checkpoint's batches.
    if (readFor === this.cachedCheckpoint) this.cache.set(start, slice);
    return slice;
  }
}

function groupBySlice<T extends CommittedBatch>(
  batches: readonly T[],
  reachMs: (batch: T) => number,
): Map<number, T[]> {
  const { ledgerSliceMs } = tableLimits;
  const groups = new Map<number, T[]>();
  for (const batch of batches) {
    const first = Math.floor((batch.acceptedAt - reachMs(batch)) / ledgerSliceMs) * ledgerSliceMs;
    for (let start = first; start <= batch.acceptedAt + reachMs(batch); start += ledgerSliceMs) {
      const group = groups.get(start) ?? [];
      group.push(batch);
      groups.set(start, group);
    }
  }
  return groups;
}

function decodeSlice(key: string, bytes: Uint8Array | undefined): CommittedBatch[] {
  return bytes
    ? decodeJson(key, bytes, sliceSchema).batches.map(([id, acceptedAt]) => ({ id, acceptedAt }))
    : [];
}

export function ledgerPrefix(folder: string): string {
  return `${folder}_batches/`;
}

/** Keys sort by time: those before `sliceKey(folder, time)` start before `time`. */
export function sliceKey(folder: string, start: number): string {
  return `${ledgerPrefix(folder)}${String(start).padStart(15, '0')}.json`;
}
