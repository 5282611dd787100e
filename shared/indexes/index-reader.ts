import { companionOf, inlineCompanionOf } from '../companions/companion-tags.ts';
import type { FileSource } from '../duckdb/file-source.ts';
import { indexLimits } from '../limits.ts';
import type { DataFile } from '../table/snapshot.ts';
import type { IndexKind } from './index-kinds.ts';
import type { Key } from './keys.ts';
import { arePagesIntact, mayHold, pageStart, thinningOf } from './paged-filter.ts';

const { chunkBytes, maxCachedBytes, maxChunksPerText, maxMs, maxProbes, maxReads } = indexLimits;

export type IndexSource = Pick<FileSource, 'read'>;

/** Chunks that passed their checks, by the index's key and their place in it. The first is the least recently used. */
class ChunkCache {
  private readonly chunks = new Map<string, Uint8Array>();
  private bytes = 0;

  get(id: string): Uint8Array | undefined {
    const chunk = this.chunks.get(id);
    if (chunk && this.chunks.delete(id)) this.chunks.set(id, chunk);
    return chunk;
  }

  add(id: string, chunk: Uint8Array): void {
    if (this.chunks.has(id)) return;
    this.chunks.set(id, chunk);
    this.bytes += chunk.length;
    for (const [oldest, { length }] of this.chunks) {
      if (this.bytes <= maxCachedBytes) break;
      this.chunks.delete(oldest);
      this.bytes -= length;
    }
  }
}

const caches = new WeakMap<IndexSource, ChunkCache>();

interface Index {
  readonly key: string;
  readonly size: number;
  /** Present when the log holds it. */
  readonly bytes?: () => Uint8Array;
}

/** Asks files' indexes for one query. Whatever it cannot read, or has no more time for, may hold anything. */
export class IndexReader {
  private readonly cache: ChunkCache;
  private readonly deadline = performance.now() + maxMs;
  private readonly unreadable = new Set<string>();
  private reads = 0;
  private probes = 0;

  constructor(private readonly source: IndexSource) {
    this.cache = caches.get(source) ?? new ChunkCache();
    caches.set(source, this.cache);
  }

  get isSpent(): boolean {
    return this.reads >= maxReads || this.probes >= maxProbes || performance.now() > this.deadline;
  }

  /** One of `keys` that the file certainly lacks. They are tried in order. */
  async missingKey(
    folder: string,
    file: DataFile,
    kind: IndexKind,
    keys: readonly Key[],
  ): Promise<Key | undefined> {
    const companion = companionOf(file, kind);
    const index: Index | undefined = companion
      ? { key: folder + companion.path, size: companion.size }
      : inlineIndex(folder, file, kind);
    if (!index || this.isSpent || this.unreadable.has(index.key)) return undefined;
    this.probes++;
    const chunks = new Map<number, Uint8Array>();
    let thinning = 0;
    for (const key of keys) {
      const page = pageStart(key, index.size);
      const start = page - (page % chunkBytes);
      if (key.rank < thinning || (!chunks.has(start) && chunks.size >= maxChunksPerText)) continue;
      const chunk =
        chunks.get(start) ?? this.cache.get(`${start} ${index.key}`) ?? (await this.read(index, start));
      if (!chunk) return undefined;
      if (!mayHold(chunk, page - start, key)) return key;
      chunks.set(start, chunk);
      thinning = thinningOf(chunk);
    }
    return undefined;
  }

  private async read({ key, size, bytes: inline }: Index, start: number): Promise<Uint8Array | undefined> {
    const end = Math.min(size, start + chunkBytes);
    if (!inline) this.reads++;
    const bytes = inline
      ? inline().subarray(start, end)
      : await this.source.read({ key, size }, { start, end }).catch(() => undefined);
    if (!bytes || !arePagesIntact(bytes, start, end)) {
      this.unreadable.add(key);
      return undefined;
    }
    // A copy, since a view would keep whatever larger buffer it was cut from.
    const chunk = new Uint8Array(bytes);
    this.cache.add(`${start} ${key}`, chunk);
    return chunk;
  }
}

function inlineIndex(folder: string, file: DataFile, kind: IndexKind): Index | undefined {
  const inline = inlineCompanionOf(file, kind);
  return inline && { ...inline, key: `${folder}${file.path} ${kind.name}` };
}
