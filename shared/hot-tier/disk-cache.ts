import { rm, utimes } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { type Clock, systemClock } from '../clock.ts';
import type { ByteRange, FileLease, FileSource, SizedObject } from '../duckdb/file-source.ts';
import { RequestError, systemCodeOf, UnavailableError } from '../errors.ts';
import { hotTierLimits } from '../limits.ts';
import { readRange } from '../local/disk.ts';
import { type Monitor, silentMonitor } from '../monitor.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { addressOf, type CacheAddress, freshName, tableIdOf } from './cache-names.ts';
import { type CachedFile, CachedFiles, type Unit } from './cached-files.ts';
import { Downloader, type DownloadSettings, MissingObjectError } from './downloader.ts';
import { restoreFiles } from './restore-files.ts';
import { SharedTask } from './shared-task.ts';

export interface DiskCacheOptions extends DownloadSettings {
  readonly folder: string;
  /** The most that it ever holds, files in use included. */
  readonly sizeBytes: number;
  /** False for files that nobody reads twice: each goes when its last lease ends, and the folder may be shared. */
  readonly keepsFiles?: boolean;
  readonly monitor?: Monitor;
  readonly clock?: Clock;
}

/** The disk is taken for now, by other leases or by something else. */
export class NoRoomError extends UnavailableError {}

const { highWater, lowWater } = hotTierLimits;

/** Table files on a local disk. An object never changes under its key, so a copy is never stale. */
export class DiskCache implements FileSource {
  readonly folder: string;
  readonly sizeBytes: number;
  /** Since the process started. */
  readonly counts = { HotTierHits: 0, HotTierMisses: 0, HotTierBytesFetched: 0, HotTierEvictions: 0 };
  private readonly books = new CachedFiles();
  private readonly downloads = new Map<CachedFile, SharedTask>();
  private readonly budgets = new Map<string, number>();
  private readonly downloader: Downloader;
  private readonly keepsFiles: boolean;
  private readonly monitor: Monitor;
  private readonly clock: Clock;

  constructor(
    private readonly store: ObjectStore,
    options: DiskCacheOptions,
  ) {
    this.folder = resolve(options.folder);
    this.sizeBytes = options.sizeBytes;
    this.downloader = new Downloader(store, options);
    this.keepsFiles = options.keepsFiles ?? true;
    this.monitor = options.monitor ?? silentMonitor;
    this.clock = options.clock ?? systemClock;
    if (this.keepsFiles) restoreFiles(this.folder, this.books);
  }

  get usage(): { readonly files: number; readonly bytes: number } {
    return { files: this.books.count, bytes: this.books.bytes };
  }

  bytesOf(tableFolder: string): number {
    return this.books.bytesOf(tableIdOf(tableFolder));
  }

  has(object: SizedObject): boolean {
    const file = this.books.find(addressOf(object));
    return file !== undefined && !this.downloads.has(file);
  }

  lease(objects: readonly SizedObject[], signal: AbortSignal): Promise<FileLease> {
    return this.take(objects, signal);
  }

  async read(object: SizedObject, range?: ByteRange): Promise<Uint8Array | undefined> {
    const { start, end } = range ?? { start: 0, end: object.size };
    const fromStore = (): Promise<Uint8Array | undefined> => this.store.getRange(object.key, start, end);
    const isWorthKeeping = this.keepsFiles && (!range || object.size <= hotTierLimits.maxWholeReadBytes);
    if (!isWorthKeeping && !this.has(object)) return fromStore();
    let lease: FileLease | undefined;
    try {
      lease = await this.lease([object], new AbortController().signal);
      return await readRange(lease.pathOf(object.key), start, end);
    } catch (error) {
      if (error instanceof MissingObjectError) return undefined;
      await lease?.discard();
      if (lease || error instanceof NoRoomError || error instanceof RequestError) return fromStore();
      throw error;
    } finally {
      await lease?.release();
    }
  }

  /**
   * Caches files of one table as if they had been used at `usedAt`, and so displaces only what was used
   * before that. False, with nothing done, when that would not make room.
   */
  async prefetch(objects: readonly SizedObject[], usedAt: number, signal: AbortSignal): Promise<boolean> {
    const { books } = this;
    const addresses = objects.map(addressOf);
    const table = addresses[0]?.table ?? '';
    const wanted = this.missingBytes(addresses);
    const stays = (unit: Unit): boolean =>
      unit.holders > 0 || unit.usedAt >= usedAt || addresses.some((address) => address.unit === unit.id);
    const fits = (held: number, most: number, picks: (unit: Unit) => boolean): boolean =>
      wanted === 0 || held + wanted <= most || books.bytesWhere(picks) + wanted <= most;
    const hasRoom =
      fits(books.bytes, lowWater * this.sizeBytes, stays) &&
      fits(books.bytesOf(table), this.budgetOf(table), (unit) => unit.table === table && stays(unit));
    if (hasRoom) await (await this.take(objects, signal, usedAt)).release();
    return hasRoom;
  }

  /** The most that a table keeps at rest. With none it shares the whole cache. */
  async setBudget(tableFolder: string, bytes: number | undefined): Promise<void> {
    const table = tableIdOf(tableFolder);
    if (bytes === undefined) this.budgets.delete(table);
    else this.budgets.set(table, bytes);
    await this.makeRoom();
  }

  /** Removes a table's idle files, but for `live` data files and their companions. */
  keepOnly(tableFolder: string, live: readonly SizedObject[]): Promise<void> {
    const [table, units] = [tableIdOf(tableFolder), new Set(live.map((object) => addressOf(object).unit))];
    return this.erase(this.books.evict((unit) => unit.table === table && !units.has(unit.id)));
  }

  /** Removes the idle files, and the budgets, of all other tables. */
  keepOnlyTables(tableFolders: readonly string[]): Promise<void> {
    const tables = new Set(tableFolders.map(tableIdOf));
    for (const table of this.budgets.keys()) if (!tables.has(table)) this.budgets.delete(table);
    return this.erase(this.books.evict((unit) => !tables.has(unit.table)));
  }

  /** Holds every file and books the missing ones before it first yields, so that two leases never count on the same room. */
  private async take(
    objects: readonly SizedObject[],
    signal: AbortSignal,
    prefetchedAs?: number,
  ): Promise<FileLease> {
    signal.throwIfAborted();
    const usedAt = prefetchedAs ?? this.clock.now();
    const wanted = objects.map((object) => ({ object, address: addressOf(object) }));
    const units = wanted.map(({ address }) => this.books.hold(address, usedAt));
    const files = new Map<string, CachedFile>();
    const release = (): Promise<void> => {
      for (const unit of units.splice(0)) this.books.release(unit);
      return this.makeRoom();
    };
    try {
      this.checkRoom(wanted.map(({ address }) => address));
      const missing = new Map<CachedFile, SizedObject>();
      for (const { object, address } of wanted) {
        const found = this.books.find(address);
        const file = found ?? { ...address, path: join(this.folder, freshName(address)) };
        files.set(object.key, file);
        if (found) continue;
        this.books.add(file);
        missing.set(file, object);
      }
      if (prefetchedAs === undefined) {
        this.count('HotTierHits', files.size - missing.size);
        this.count('HotTierMisses', missing.size);
      }
      const room = this.makeRoom();
      for (const [file, object] of missing) this.startDownload(file, object, room, prefetchedAs);
      await SharedTask.all(
        [...files.values()].flatMap((file) => this.downloads.get(file) ?? []),
        signal,
      );
    } catch (error) {
      await release();
      throw error;
    }
    return {
      pathOf(key) {
        const file = files.get(key);
        if (!file) throw new Error(`${key} is not in the lease.`);
        return file.path;
      },
      discard: async () => {
        const suspect = new Set(units);
        await Promise.all([release(), this.erase(this.books.evict((unit) => suspect.has(unit)))]);
      },
      release,
    };
  }

  private checkRoom(addresses: readonly CacheAddress[]): void {
    const bytes = addresses.reduce((sum, { size }) => sum + size, 0);
    if (bytes > this.sizeBytes) {
      throw new RequestError(
        400,
        'scan_too_large',
        `The query needs ${bytes} bytes of files, and DuckDB has room for ${this.sizeBytes}. Narrow its time range, or run it on Athena.`,
      );
    }
    const free = this.sizeBytes - this.missingBytes(addresses);
    if (this.books.bytes > free && this.books.bytesWhere(({ holders }) => holders > 0) > free)
      throw new NoRoomError("Other queries' files fill DuckDB's disk.");
  }

  private startDownload(file: CachedFile, object: SizedObject, room: Promise<void>, usedAt?: number): void {
    const task = new SharedTask(async (signal) => {
      // Whoever asks after the last waiter has left must not join a download that is stopping.
      signal.addEventListener('abort', () => this.books.remove(file));
      try {
        await room;
        await this.downloader.download(object, file.path, signal);
        // A restart takes this for the time of last use.
        if (usedAt !== undefined) await utimes(file.path, new Date(usedAt), new Date(usedAt));
        signal.throwIfAborted();
        this.count('HotTierBytesFetched', file.size);
      } catch (cause) {
        this.books.remove(file);
        await this.erase([file]);
        const isFull = ['ENOSPC', 'EDQUOT'].includes(systemCodeOf(cause) ?? '');
        throw isFull ? new NoRoomError("DuckDB's disk is full.", { cause }) : cause;
      } finally {
        this.downloads.delete(file);
      }
    });
    this.downloads.set(file, task);
  }

  /** The books change at once, and the disk follows. */
  private makeRoom(): Promise<void> {
    const { books, sizeBytes } = this;
    if (!this.keepsFiles) return this.erase(books.evict(() => true));
    const evicted = [...this.budgets].flatMap(([table, budget]) =>
      books.evict(
        (unit) => unit.table === table,
        () => books.bytesOf(table) <= budget,
      ),
    );
    const overflow = books.bytes > highWater * sizeBytes;
    const all = evicted.concat(
      books.evict(
        () => true,
        () => !overflow || books.bytes <= lowWater * sizeBytes,
      ),
    );
    this.count('HotTierEvictions', all.length);
    return this.erase(all);
  }

  /** Never rejects: a file that cannot be removed costs room, and no query. */
  private async erase(files: readonly CachedFile[]): Promise<void> {
    for (const { path } of files) {
      await rm(path, { force: true }).catch((error: unknown) =>
        this.monitor.warn('A cached file could not be removed', { error }),
      );
    }
  }

  private missingBytes(addresses: readonly CacheAddress[]): number {
    return addresses.reduce((sum, address) => sum + (this.books.find(address) ? 0 : address.size), 0);
  }

  private budgetOf(table: string): number {
    return this.budgets.get(table) ?? Number.POSITIVE_INFINITY;
  }

  private count(metric: keyof DiskCache['counts'], value: number): void {
    this.counts[metric] += value;
    this.monitor.count(metric, value);
  }
}
