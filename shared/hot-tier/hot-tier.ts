import pMap from 'p-map';
import { type Clock, systemClock } from '../clock.ts';
import type { SizedObject } from '../duckdb/file-source.ts';
import { hotTierLimits } from '../limits.ts';
import { type Monitor, silentMonitor } from '../monitor.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { type Stream, tableFolder } from '../streams/stream.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import type { Tables } from '../table/tables.ts';
import { DiskCache, type DiskCacheOptions } from './disk-cache.ts';
import { MissingObjectError } from './downloader.ts';
import { type HotFile, newestFirst } from './prefetch-order.ts';

export interface HotTierOptions extends Omit<DiskCacheOptions, 'keepsFiles'> {
  readonly store: ObjectStore;
  readonly streams: StreamRegistry;
  readonly tables: Tables;
  readonly latestMinutes?: number;
  /**
   * True in Lambda. Nothing can run between requests, so a budget is filled only in time that a request spends
   * waiting anyway. Otherwise the owner calls `sync` on a schedule.
   */
  readonly isFrozenWhenIdle?: boolean;
}

/** One process's disk cache of a bucket's tables, and what decides its contents ahead of queries. */
export class HotTier {
  readonly files: DiskCache;
  private readonly monitor: Monitor;
  private readonly clock: Clock;
  /** The last budget of each table that was reported as too large, so that it is said once. */
  private readonly oversized = new Map<string, number>();

  constructor(private readonly options: HotTierOptions) {
    this.files = new DiskCache(options.store, options);
    this.monitor = options.monitor ?? silentMonitor;
    this.clock = options.clock ?? systemClock;
  }

  /** The most that all budgets together can be given here. */
  get prefetchBytes(): number {
    return Math.floor(hotTierLimits.lowWater * this.files.sizeBytes);
  }

  /** One pass over every stream: drops what the bucket no longer has, and fills the budgets. */
  async sync(signal: AbortSignal): Promise<void> {
    let isComplete = true;
    const streams = await this.options.streams.list((error) => {
      isComplete = false;
      this.monitor.warn('The hot tier passed over a stream', { error });
    });
    // A record that cannot be read is not a stream that was deleted.
    if (isComplete) await this.files.keepOnlyTables(streams.map(tableFolder));
    await this.fill(streams, signal);
  }

  /** Takes up the budget in a stream's stored record. */
  async adopt(stream: Stream): Promise<void> {
    const [folder, budget] = [tableFolder(stream), stream.settings.hotTierBytes];
    if (budget && budget > this.prefetchBytes && this.oversized.get(folder) !== budget) {
      this.oversized.set(folder, budget);
      const fields = { stream: stream.name, budget, room: this.prefetchBytes };
      this.monitor.warn("A stream's hot tier budget is more than this cache can prefetch", fields);
    }
    await this.files.setBudget(folder, budget);
  }

  /** For a query that was just planned, and so has read these records: it costs no request. */
  async adoptNamed(names: readonly string[]): Promise<Stream[]> {
    const streams = (await Promise.all(names.map((name) => this.options.streams.get(name)))).flatMap(
      (stream) => stream ?? [],
    );
    for (const stream of streams) await this.adopt(stream);
    return streams;
  }

  /**
   * Uses time that is spent waiting for Athena: fetches `objects`, which would have kept the query on DuckDB,
   * and where no schedule does it, fills the budgets of `streams`. Never rejects.
   */
  async warm(
    streams: readonly Stream[],
    objects: readonly SizedObject[],
    signal: AbortSignal,
  ): Promise<void> {
    const now = this.clock.now();
    await this.whileRoom(objects, (object) => this.files.prefetch([object], now, signal), signal);
    if (this.options.isFrozenWhenIdle) await this.fill(streams, signal);
  }

  /** Gives a new budget a start, within the time that a request can spare. */
  async fillBriefly(stream: Stream): Promise<void> {
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), hotTierLimits.firstPrefetchMs);
    await this.fill([stream], stop.signal);
    clearTimeout(timer);
  }

  /** The time of the oldest row in the stream's cached data files. */
  async oldestRow(stream: Stream): Promise<number | undefined> {
    const cached = (await this.filesOf(stream)).filter(({ data }) => this.files.has(data));
    if (cached.length === 0) return undefined;
    return cached.reduce((oldest, { oldestRow }) => Math.min(oldest, oldestRow), Number.POSITIVE_INFINITY);
  }

  /**
   * Prefetches the latest minutes of every stream that has a budget, and then their history, newest first.
   * Both come from one snapshot and one cut-off, so each file is in exactly one. Never rejects.
   */
  private async fill(streams: readonly Stream[], signal: AbortSignal): Promise<void> {
    const now = this.clock.now();
    const cutOff = now - (this.options.latestMinutes ?? hotTierLimits.latestMinutes) * 60_000;
    const lists = await pMap(streams, (stream) => this.candidatesOf(stream, signal), {
      concurrency: hotTierLimits.prefetchConcurrency,
    });
    for (const files of lists) {
      const latest = files.filter(({ newestRow }) => newestRow >= cutOff);
      await this.whileRoom(latest, (file) => this.prefetch(file, now, signal), signal);
    }
    const deadline = this.clock.now() + hotTierLimits.maxHistoryMs;
    for (const files of lists) {
      const history = files.filter(({ newestRow }) => newestRow < cutOff);
      // History counts as used when it happened, so the oldest goes first and never displaces what queries use.
      const fetch = async (file: HotFile): Promise<boolean> =>
        this.clock.now() < deadline && this.prefetch(file, file.newestRow, signal);
      await this.whileRoom(history, fetch, signal);
    }
  }

  /** Brings the cache into line with the stream's record and table. None for a stream that has no budget. */
  private async candidatesOf(stream: Stream, signal: AbortSignal): Promise<HotFile[]> {
    const [folder, hasBudget] = [tableFolder(stream), stream.settings.hotTierBytes !== undefined];
    await this.adopt(stream);
    if (signal.aborted || (!hasBudget && this.files.bytesOf(folder) === 0)) return [];
    try {
      const files = await this.filesOf(stream);
      await this.files.keepOnly(
        folder,
        files.map(({ data }) => data),
      );
      return hasBudget ? files : [];
    } catch (error) {
      this.monitor.warn('The hot tier passed over a stream', { stream: stream.name, error });
      return [];
    }
  }

  private async filesOf(stream: Stream): Promise<HotFile[]> {
    const table = this.options.tables.of(stream);
    return newestFirst(table.folder, await table.refresh());
  }

  private prefetch({ data, companions }: HotFile, usedAt: number, signal: AbortSignal): Promise<boolean> {
    return this.files.prefetch([data, ...companions], usedAt, signal).catch((error: unknown) => {
      // Queries do without a companion that is lost, until upkeep makes it again.
      if (!(error instanceof MissingObjectError) || companions.length === 0) throw error;
      return this.files.prefetch([data], usedAt, signal);
    });
  }

  /** Goes through `items` in order until `fetch` finds no room. Settles only when nothing is in flight. */
  private async whileRoom<T>(
    items: readonly T[],
    fetch: (item: T) => Promise<boolean>,
    signal: AbortSignal,
  ): Promise<void> {
    let isOver = false;
    const attempt = async (item: T): Promise<void> => {
      try {
        if (!isOver && !signal.aborted && !(await fetch(item))) isOver = true;
      } catch (error) {
        if (!signal.aborted) this.monitor.warn('The hot tier could not prefetch a file', { error });
        if (!(error instanceof MissingObjectError)) isOver = true;
      }
    };
    await pMap(items, attempt, { concurrency: hotTierLimits.prefetchConcurrency });
  }
}
