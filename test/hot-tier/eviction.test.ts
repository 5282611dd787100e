import { existsSync, mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { companionPath } from '../../shared/companions/companion-tags.ts';
import { NoRoomError } from '../../shared/hot-tier/disk-cache.ts';
import { bytesIn, cacheScene, signal } from './scene.ts';

async function filled(count: number) {
  const scene = cacheScene();
  const files = Array.from({ length: count }, (_, index) => scene.object(`${index}.parquet`, 100));
  for (const file of files) await scene.use(file);
  return { ...scene, files };
}

describe('eviction', () => {
  test('an exact fit of 80% needs none', async () => {
    const { cache, folder } = await filled(8);
    expect([cache.counts.HotTierEvictions, bytesIn(folder)]).toEqual([0, 800]);
  });

  test('past 80%, the least recently used go until exactly 70% is left, with the newcomer', async () => {
    const { folder, monitor, files, object, use, held } = await filled(8);
    await use(files[0]);
    const newcomer = object('new', 100);
    await use(newcomer);
    expect(held(...files.slice(0, 4), newcomer)).toEqual([true, false, false, true, true]);
    expect(bytesIn(folder)).toBe(700);
    expect(monitor.counts).toEqual({
      HotTierHits: 1,
      HotTierMisses: 9,
      HotTierBytesFetched: 900,
      HotTierEvictions: 2,
    });
  });

  test('room is made before the download starts', async () => {
    const { store, folder, object, use } = await filled(8);
    const seen = [];
    store.beforeRange = async () => seen.push(bytesIn(folder));
    await use(object('new', 400));
    expect(seen).toEqual([300]);
  });

  test('a file in use is never deleted, whatever asks for its room', async () => {
    const { cache, object, use } = cacheScene();
    const file = object('held', 500);
    const [lease, other] = [await cache.lease([file], signal), await cache.lease([file], signal)];
    await use(object('next', 500));
    await cache.setBudget('tables/a/', 1);
    await cache.keepOnly('tables/a/', []);
    await cache.keepOnlyTables([]);
    await other.discard();
    await other.release();
    await expect(cache.lease([object('more', 501)], signal)).rejects.toBeInstanceOf(NoRoomError);
    expect(readFileSync(lease.pathOf(file.key))).toEqual(file.bytes);
  });

  test('a lease may take the whole cache and no more, and gives it back', async () => {
    const { cache, folder, object } = await filled(3);
    await expect(cache.lease([object('x', 1001)], signal)).rejects.toMatchObject({ code: 'scan_too_large' });
    expect(bytesIn(folder)).toBe(300);
    const lease = await cache.lease([object('y', 500), object('z', 500)], signal);
    expect(bytesIn(folder)).toBe(1000);
    await lease.release();
    expect(bytesIn(folder)).toBe(500);
  });

  test('a budget is filled exactly, and then takes from its own stream only', async () => {
    const { cache, object, use, held } = cacheScene();
    await cache.setBudget('tables/a/', 200);
    const [other, ...own] = [object('1', 100, 'b'), ...['1', '2', '3'].map((name) => object(name, 100))];
    for (const file of [other, own[0], own[1]]) await use(file);
    expect(cache.counts.HotTierEvictions).toBe(0);
    await use(own[2]);
    expect(held(other, ...own)).toEqual([true, false, true, true]);
  });

  test('a file and its companion stay together and go together, across a restart too', async () => {
    const { cache, clock, object, use, open } = cacheScene();
    const data = object('p_date=2026-01-15/1.parquet', 300);
    const companion = object(
      companionPath('p_date=2026-01-15/1.parquet', { name: 'totals', version: 1 }),
      10,
    );
    const other = object('p_date=2026-01-15/2.parquet', 300);
    for (const file of [companion, other, data, object('p_date=2026-01-15/3.parquet', 300)]) await use(file);
    expect([data, companion, other].map((file) => cache.has(file))).toEqual([true, true, false]);

    const restarted = open();
    await restarted.keepOnly('tables/a/', [data]);
    await clock.sleep(1);
    expect(restarted.usage).toEqual({ files: 2, bytes: 310 });
    await restarted.setBudget('tables/a/', 309);
    expect(restarted.usage).toEqual({ files: 0, bytes: 0 });
  });

  test('reading its index does not keep a data file from being the least recently used', async () => {
    const { object, use, held } = cacheScene();
    const [old, recent] = [
      object('p_date=2026-01-15/1.parquet', 300),
      object('p_date=2026-01-15/2.parquet', 300),
    ];
    const index = object(companionPath('p_date=2026-01-15/1.parquet', { name: 'words', version: 1 }), 10);
    for (const file of [old, recent, index, object('p_date=2026-01-15/3.parquet', 300)]) await use(file);
    expect(held(old, index, recent)).toEqual([false, false, true]);
  });

  test('whatever is leased and released, the books match the disk and leased files are whole', async () => {
    const step = fc.oneof(fc.uniqueArray(fc.nat(11), { maxLength: 4 }), fc.nat(5));
    const property = fc.asyncProperty(
      fc.array(fc.array(step, { maxLength: 3 }), { maxLength: 8 }),
      async (rounds) => {
        const { cache, folder, object } = cacheScene({ chunkBytes: 128 });
        await cache.setBudget('tables/b/', 300);
        const files = Array.from({ length: 12 }, (_, n) => object(`${n}`, 40 + n * 17, n % 2 ? 'a' : 'b'));
        const leases = [];
        const act = async (it) => {
          if (!Array.isArray(it)) return leases.splice(it, 1)[0]?.lease.release();
          const wanted = it.map((index) => files[index]);
          await cache.lease(wanted, signal).then(
            (lease) => leases.push({ lease, wanted }),
            (error) => expect(error).toBeInstanceOf(NoRoomError),
          );
        };
        for (const steps of rounds) {
          await Promise.all(steps.map(act));
          expect(bytesIn(folder)).toBe(cache.usage.bytes);
          expect(cache.usage.bytes).toBeLessThanOrEqual(1000);
          for (const { lease, wanted } of leases)
            for (const file of wanted)
              expect(readFileSync(lease.pathOf(file.key)).equals(file.bytes)).toBe(true);
        }
        for (const { lease } of leases) await lease.release();
        expect(bytesIn(folder)).toBeLessThanOrEqual(800);
        expect(cache.bytesOf('tables/b/')).toBeLessThanOrEqual(300);
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 40 });
  });
});

describe('a restart', () => {
  test('finds each file, even those of one name in different folders, and fetches nothing', async () => {
    const { store, object, use, open } = cacheScene();
    const files = [
      object('os=Linux/1.parquet', 50),
      object('os=linux/1.parquet', 50),
      object('é'.repeat(400), 50),
    ];
    await use(...files);
    store.fetched();
    const lease = await open().lease(files, signal);
    expect(files.map(({ key }) => readFileSync(lease.pathOf(key)))).toEqual(files.map(({ bytes }) => bytes));
    expect(store.fetched()).toEqual([]);
  });

  test('clears partial, cut and doubled files, and leaves strays alone', async () => {
    const { cache, folder, object, open } = cacheScene();
    const [whole, cut] = [object('whole', 100), object('cut', 100)];
    const { pathOf } = await cache.lease([whole, cut], signal);
    const sibling = (nonce) => pathOf(whole.key).replace(/\w{8}\.v1$/, `${nonce}.v1`);
    truncateSync(pathOf(cut.key), 99);
    writeFileSync(`${sibling('00000000')}.partial`, whole.bytes);
    writeFileSync(sibling('11111111'), whole.bytes);
    mkdirSync(sibling('22222222'));
    mkdirSync(join(folder, 'date=not-a-date'));
    const strays = ['.DS_Store', 'notes.partial', 'date=not-a-date/1.parquet'];
    for (const name of strays) writeFileSync(join(folder, name), 'not ours');

    const restarted = open();
    expect([restarted.has(whole), restarted.usage]).toEqual([true, { files: 1, bytes: 100 }]);
    await restarted.keepOnlyTables([]);
    expect(readdirSync(folder).sort()).toEqual(
      ['.DS_Store', 'date=not-a-date', 'notes.partial', basename(sibling('22222222'))].sort(),
    );
    expect(existsSync(join(folder, strays[2]))).toBe(true);
  });

  test('remembers which history is the oldest', async () => {
    const { cache, object, open } = cacheScene();
    const files = [3000, 1000, 2000].map((time) => ({ ...object(`${time}`, 100), time }));
    for (const file of files) await cache.prefetch([file], file.time, signal);
    const restarted = open();
    await restarted.setBudget('tables/a/', 200);
    expect(files.map((file) => restarted.has(file))).toEqual([true, false, true]);
  });
});
