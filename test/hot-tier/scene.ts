import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { DiskCache } from '../../shared/hot-tier/disk-cache.ts';
import { HotTier } from '../../shared/hot-tier/hot-tier.ts';
import { lakeIn } from '../query/lake.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { MemoryStore } from '../support/memory-store.ts';

export const { signal } = new AbortController();

export function testFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'lakelet-hot-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const bytesIn = (folder: string) =>
  readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);

/** Its ranged reads can be held back or failed, and it knows how many were under way at once. */
export class GatedStore extends MemoryStore {
  beforeRange = async (_key: string, _start: number): Promise<unknown> => undefined;
  inFlight = 0;
  mostInFlight = 0;

  override async getRange(key: string, start: number, end: number) {
    this.mostInFlight = Math.max(this.mostInFlight, ++this.inFlight);
    try {
      await this.beforeRange(key, start);
      return await super.getRange(key, start, end);
    } finally {
      this.inFlight--;
    }
  }

  /** Until the returned function is called. */
  holdRanges() {
    let open = () => {};
    const gate = new Promise<void>((resolve) => (open = resolve));
    this.beforeRange = () => gate;
    return open;
  }

  /** The key of each ranged read since the last call. */
  fetched() {
    return this.requests.splice(0).flatMap(({ operation, key }) => (operation === 'getRange' ? [key] : []));
  }
}

export function recordingMonitor() {
  const counts: Record<string, number> = {};
  const warnings: string[] = [];
  return {
    counts,
    warnings,
    info() {},
    error() {},
    warn: (message) => void warnings.push(message),
    count(name, value) {
      counts[name] = (counts[name] ?? 0) + value;
    },
  };
}

/** A cache of 1,000 bytes over made-up objects. */
export function cacheScene(options = {}) {
  const [store, clock, folder, monitor] = [
    new GatedStore(),
    new ManualClock(),
    testFolder(),
    recordingMonitor(),
  ];
  const open = () => new DiskCache(store, { folder, sizeBytes: 1000, clock, monitor, ...options });
  const cache = open();
  return {
    store,
    clock,
    folder,
    monitor,
    cache,
    open,
    object(path: string, size: number, table = 'a') {
      const key = `tables/${table}/${path}`;
      const bytes = Buffer.alloc(size, `${key}|`);
      store.set(key, bytes);
      return { key, size, bytes };
    },
    /** As a query does, a moment after the last. */
    async use(...objects) {
      await clock.sleep(1);
      await (await cache.lease(objects, signal)).release();
    },
    held: (...objects) => objects.map((object) => cache.has(object)),
  };
}

/** A hot tier over real tables. */
export function tierScene(options = {}) {
  const [store, clock, folder, monitor] = [
    new GatedStore(),
    new ManualClock(),
    testFolder(),
    recordingMonitor(),
  ];
  const lake = lakeIn(store);
  const hotTier = new HotTier({ ...lake, folder, sizeBytes: 2 ** 20, clock, monitor, ...options });
  return {
    ...lake,
    store,
    clock,
    folder,
    monitor,
    hotTier,
    /** A file of one row for each age. All have the same size. */
    writeAged: (stream: string, ...minutes: number[]) =>
      lake.write(
        stream,
        ...minutes.map((age) => [
          { p_time_ns: BigInt(clock.now() - age * 60_000) * 1_000_000n, body: 'row' },
        ]),
      ),
    setBudget: (stream: string, hotTierBytes?: number) =>
      lake.streams.updateSettings(stream, { hotTierBytes }),
    held: (files) => files.map((file) => hotTier.files.has(file)),
  };
}
