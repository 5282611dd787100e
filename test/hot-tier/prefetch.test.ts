import { expect, test } from 'vitest';
import { companionPath, companionTag } from '../../shared/companions/companion-tags.ts';
import { hotTierLimits } from '../../shared/limits.ts';
import { Tables } from '../../shared/table/tables.ts';
import { bytesIn, signal, tierScene } from './scene.ts';

const keysOf = (...files) => files.map(({ key }) => key);
const sizeOf = (...files) => files.reduce((sum, { size }) => sum + size, 0);

async function commit({ streams, tables }, change) {
  const table = tables.of(await streams.current('logs'));
  await table.commit(() => ({ operation: 'OPTIMIZE', dataChange: false, ...change }));
}

test("every stream's latest minutes come before any history, newest first", async () => {
  const { store, hotTier, writeAged, setBudget } = tierScene({ concurrency: 1 });
  const [a60, a1, a11, a10] = await writeAged('a', 60, 1, 11, 10);
  const [b30, b2] = await writeAged('b', 30, 2);
  await writeAged('no-budget', 1);
  for (const stream of ['a', 'b']) await setBudget(stream, 100_000);
  store.fetched();
  await hotTier.sync(signal);
  expect(store.fetched()).toEqual(keysOf(a1, a10, b2, a11, a60, b30));
  await hotTier.sync(signal);
  expect(store.fetched()).toEqual([]);
});

test('a file that ages past the cut-off during a pass is fetched once', async () => {
  const { store, clock, hotTier, writeAged, setBudget } = tierScene({ latestMinutes: 1 });
  const [a, b] = [await writeAged('a', 0.99, 1.01), await writeAged('b', 0.99, 1.01)];
  for (const stream of ['a', 'b']) await setBudget(stream, 100_000);
  store.fetched();
  store.beforeRange = () => clock.sleep(2000);
  await hotTier.sync(signal);
  expect(store.fetched()).toEqual(keysOf(a[0], b[0], a[1], b[1]));
  expect(hotTier.files.usage).toEqual({ files: 4, bytes: sizeOf(...a, ...b) });
});

test('a budget holds the newest files that fit exactly, follows new ones, and then rests', async () => {
  const { store, clock, hotTier, writeAged, setBudget, held } = tierScene();
  const files = await writeAged('logs', 20, 30, 40, 50);
  await setBudget('logs', sizeOf(...files.slice(0, 3)));
  await hotTier.sync(signal);
  expect([held(files), hotTier.files.counts.HotTierEvictions]).toEqual([[true, true, true, false], 0]);

  // The second is history already, as after an outage.
  const newer = await writeAged('logs', 0, 15);
  await hotTier.sync(signal);
  expect(held([...newer, ...files])).toEqual([true, true, true, false, false, false]);
  store.fetched();
  await clock.sleep(10_000);
  await hotTier.sync(signal);
  expect(store.fetched()).toEqual([]);
});

test('history does not displace what a query used, and the latest minutes do', async () => {
  const { clock, hotTier, writeAged, setBudget, held } = tierScene();
  const files = await writeAged('logs', 20, 500);
  await setBudget('logs', files[0].size);
  await (await hotTier.files.lease([files[1]], signal)).release();
  await clock.sleep(1000);
  await hotTier.sync(signal);
  expect(held(files)).toEqual([false, true]);
  const latest = await writeAged('logs', 0);
  await hotTier.sync(signal);
  expect(held([...latest, ...files])).toEqual([true, false, false]);
});

test('a changed budget holds from the next pass, with no restart', async () => {
  const { hotTier, writeAged, setBudget, held } = tierScene();
  const files = await writeAged('logs', 20, 30, 40);
  for (const count of [1, 3, 2]) {
    await setBudget('logs', sizeOf(...files.slice(0, count)));
    await hotTier.sync(signal);
    expect(held(files)).toEqual(files.map((_, index) => index < count));
  }
});

test('budgets past the cache stop at 70% of it, are reported once, and do not churn', async () => {
  const { store, clock, folder, monitor, hotTier, writeAged, setBudget } = tierScene({ sizeBytes: 4000 });
  const [{ size }] = await writeAged('a', 1, 2, 3, 4, 5, 6, 20, 30);
  await writeAged('b', 1, 2, 3, 4, 5, 6, 20, 30);
  for (const stream of ['a', 'b']) await setBudget(stream, 2 ** 30);
  await hotTier.sync(signal);
  expect(bytesIn(folder)).toBe(Math.floor(2800 / size) * size);
  store.fetched();
  await clock.sleep(10_000);
  await hotTier.sync(signal);
  expect(store.fetched()).toEqual([]);
  expect(monitor.warnings).toEqual(Array(2).fill(expect.stringContaining('more than this cache')));
});

test('a long history gives way to the next pass', async () => {
  const { store, clock, hotTier, writeAged, setBudget } = tierScene();
  await writeAged('logs', ...Array.from({ length: 12 }, (_, index) => 20 + index));
  await setBudget('logs', 100_000);
  store.beforeRange = () => clock.sleep(hotTierLimits.maxHistoryMs);
  await hotTier.sync(signal);
  expect(hotTier.files.usage.files).toBe(hotTierLimits.prefetchConcurrency);
  await hotTier.sync(signal);
  expect(hotTier.files.usage.files).toBe(2 * hotTierLimits.prefetchConcurrency);
});

test('a file comes with its companions, does without a lost one, and takes them when it leaves', async () => {
  const scene = tierScene();
  const { store, folder, hotTier, writeAged, setBudget, held } = scene;
  const files = await writeAged('logs', 1, 2);
  const format = { name: 'totals', version: 1 };
  const tags = Object.fromEntries([companionTag(format, 10)]);
  await commit(scene, { add: files.map(({ key, ...file }) => ({ ...file, tags })) });
  const companion = {
    key: files[0].key.replace(files[0].path, companionPath(files[0].path, format)),
    size: 10,
  };
  store.set(companion.key, Buffer.alloc(10));
  await setBudget('logs', 100_000);
  await hotTier.sync(signal);
  expect(held([...files, companion])).toEqual([true, true, true]);

  await commit(scene, { remove: [files[0]] });
  await hotTier.sync(signal);
  expect([held([...files, companion]), bytesIn(folder)]).toEqual([[false, true, false], files[1].size]);
});

test('a lost file keeps no other from being fetched', async () => {
  const { store, monitor, hotTier, writeAged, setBudget, held } = tierScene();
  const files = await writeAged('logs', 20, 21, 22, 23, 24, 25);
  store.objects.delete(files[0].key);
  await setBudget('logs', 100_000);
  await hotTier.sync(signal);
  expect([held(files), monitor.warnings.length]).toEqual([[false, true, true, true, true, true], 1]);
});

test("a deleted stream's files leave the disk, with or without a budget", async () => {
  const { streams, folder, hotTier, writeAged } = tierScene();
  const [gone, kept] = [await writeAged('gone', 1), await writeAged('kept', 1)];
  await (await hotTier.files.lease([...gone, ...kept], signal)).release();
  await streams.delete(await streams.current('gone'));
  await hotTier.sync(signal);
  expect([hotTier.files.has(kept[0]), bytesIn(folder)]).toEqual([true, kept[0].size]);
});

test.each([
  ['record', /^streams\/a\.json$/],
  ['log', /^tables\/a-.*_delta_log/],
])('a damaged %s is not taken for an empty one, and stops no other stream', async (_, pattern) => {
  const options = { tables: { of: (stream) => new Tables(scene.store).of(stream) } };
  const scene = tierScene(options);
  const { store, monitor, hotTier, writeAged, setBudget, held } = scene;
  const a = await writeAged('a', 1);
  await setBudget('a', 100_000);
  await hotTier.sync(signal);
  for (const key of store.objects.keys()) if (pattern.test(key)) store.set(key, Buffer.from('{"cut'));
  const b = await writeAged('b', 1);
  await setBudget('b', 100_000);
  await hotTier.sync(signal);
  expect([held([...a, ...b]), monitor.warnings]).toEqual([
    [true, true],
    ['The hot tier passed over a stream'],
  ]);
});
