import pMap from 'p-map';
import * as z from 'zod';
import { crowdLimits, tableLimits } from '../limits.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { updateObject } from '../store/update-object.ts';
import { putDataFile } from './data-paths.ts';
import { digestOf, encodePart, LedgerPart } from './ledger-part.ts';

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

  values(): CommittedBatch[] {
    return [...this.times].flatMap(([id, times]) => times.map((acceptedAt) => ({ id, acceptedAt })));
  }
}

const sliceSchema = z.object({
  formatVersion: z.literal(1),
  batches: z.array(z.tuple([z.string(), z.number()])),
  /** The digests of the parts that hold the rest. */
  parts: z.array(z.string().regex(/^[0-9a-f]{32}$/)).default([]),
});

interface Slice {
  readonly batches: BatchSet;
  readonly parts: ReadonlyMap<string, LedgerPart>;
}

const READS_AT_ONCE = 8;

/**
 * The batches of the commits behind a table's checkpoint, which Delta's checkpoint has no place for.
 *
 * They are filed by acceptance time, so a lookup reads the same few files however long the history is.
 * A file only grows, and only by batches that are already committed, so anyone may add to it at any time.
 * Many batches at once go in a part that the file names. A part never changes, so a busy table's checkpoint
 * costs its writers only what is new.
 */
export class BatchLedger {
  private cache = new Map<number, Slice>();
  /** What the cache held before the latest checkpoint, for the sake of its parts. */
  private outdated = new Map<number, Slice>();
  private cachedCheckpoint = -1;

  constructor(
    private readonly store: ObjectStore,
    private readonly folder: string,
  ) {}

  /** Those of `batches` that the ledger holds. Complete for all commits up to `checkpointVersion`. */
  async find<T extends BatchIdentity>(batches: readonly T[], checkpointVersion: number): Promise<T[]> {
    if (checkpointVersion < 0) return [];
    if (checkpointVersion > this.cachedCheckpoint || this.cache.size > tableLimits.maxCachedLedgerSlices) {
      [this.outdated, this.cache] = [this.cache, new Map()];
      this.cachedCheckpoint = Math.max(checkpointVersion, this.cachedCheckpoint);
    }
    const found = new Set<T>();
    const digests = new Map<string, Buffer>();
    const isInParts = (batch: T, { parts }: Slice): boolean => {
      if (parts.size === 0) return false;
      const digest = digests.get(batch.id) ?? digestOf(batch.id);
      digests.set(batch.id, digest);
      for (const part of parts.values()) if (part.has(digest, batch)) return true;
      return false;
    };
    await pMap(
      groupBySlice(batches, (batch) => batch.retryWindowMs),
      async ([start, candidates]) => {
        const slice = await this.slice(start);
        for (const batch of candidates)
          if (slice.batches.has(batch) || isInParts(batch, slice)) found.add(batch);
      },
      { concurrency: READS_AT_ONCE },
    );
    return [...found];
  }

  async record(batches: readonly CommittedBatch[]): Promise<void> {
    for (const [start, additions] of groupBySlice(batches, () => 0)) {
      const key = sliceKey(this.folder, start);
      const isMany = additions.length > crowdLimits.maxInlineLedgerBatches;
      const part = isMany ? await this.putPart(start, additions) : undefined;
      await updateObject(this.store, key, (bytes) => {
        const slice = decodeSlice(key, bytes);
        if (part)
          return slice.parts.includes(part)
            ? undefined
            : encodeJson({ ...slice, parts: [...slice.parts, part] });
        const known = setOf(slice.batches);
        const fresh = additions
          .filter((batch) => !known.has({ ...batch, retryWindowMs: 0 }))
          .map(({ id, acceptedAt }) => [id, acceptedAt]);
        return fresh.length > 0 ? encodeJson({ ...slice, batches: [...slice.batches, ...fresh] }) : undefined;
      });
    }
  }

  private async putPart(start: number, batches: readonly CommittedBatch[]): Promise<string> {
    const bytes = encodePart(batches);
    const name = digestOf(bytes).toString('hex');
    await putDataFile(this.store, partKey(this.folder, start, name), bytes);
    return name;
  }

  private async slice(start: number): Promise<Slice> {
    const cached = this.cache.get(start);
    if (cached) return cached;
    const readFor = this.cachedCheckpoint;
    const key = sliceKey(this.folder, start);
    const known = this.outdated.get(start)?.parts;
    const { batches, parts } = decodeSlice(key, (await this.store.get(key))?.bytes);
    const readPart = async (name: string): Promise<[string, LedgerPart]> => {
      const at = partKey(this.folder, start, name);
      return [name, known?.get(name) ?? new LedgerPart(at, (await this.store.get(at))?.bytes)];
    };
    const slice = {
      batches: setOf(batches),
      parts: new Map(await pMap(parts, readPart, { concurrency: READS_AT_ONCE })),
    };
    // A read that began before a later checkpoint may lack that checkpoint's batches.
    if (readFor === this.cachedCheckpoint) this.cache.set(start, slice);
    return slice;
  }
}

/** Of batches as the log and the ledger spell them. */
export function setOf(pairs: readonly (readonly [string, number])[]): BatchSet {
  return new BatchSet(pairs.map(([id, acceptedAt]) => ({ id, acceptedAt })));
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

function decodeSlice(key: string, bytes: Uint8Array | undefined): z.infer<typeof sliceSchema> {
  return bytes ? decodeJson(key, bytes, sliceSchema) : { formatVersion: 1, batches: [], parts: [] };
}

export function ledgerPrefix(folder: string): string {
  return `${folder}_batches/`;
}

/** Keys sort by time: those before `sliceKey(folder, time)` start before `time`. */
export function sliceKey(folder: string, start: number): string {
  return `${ledgerPrefix(folder)}${String(start).padStart(15, '0')}.json`;
}

/** Sorts just after its slice, so clean-up never leaves a slice without its parts. */
function partKey(folder: string, start: number, name: string): string {
  return sliceKey(folder, start).replace(/json$/, `part-${name}`);
}
