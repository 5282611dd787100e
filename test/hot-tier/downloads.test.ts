import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { S3Store } from '../../shared/aws/s3-store.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { DiskCache, NoRoomError } from '../../shared/hot-tier/disk-cache.ts';
import { mockAws } from '../lambda/mock-aws.ts';
import { cacheScene, signal, testFolder } from './scene.ts';

test('ranges that arrive in any order make the whole file', async () => {
  const { store, cache, object } = cacheScene({ chunkBytes: 100 });
  const file = object('1.parquet', 750);
  const gates = new Map();
  store.beforeRange = (_, start) => new Promise((resolve) => gates.set(start, resolve));
  const leasing = cache.lease([file], signal);
  await vi.waitUntil(() => gates.size === 8);
  for (const start of [700, 0, 300, 600, 100, 500, 200, 400]) gates.get(start)();
  expect(readFileSync((await leasing).pathOf(file.key))).toEqual(file.bytes);
});

test.each([1, 2, 5])('a concurrency of %i is kept to, over all files and leases', async (concurrency) => {
  const { store, cache, object } = cacheScene({ chunkBytes: 10, concurrency });
  const letThrough = store.holdRanges();
  const leasing = Promise.all([1, 2, 3, 4].map((name) => cache.lease([object(`${name}`, 100)], signal)));
  await vi.waitUntil(() => store.inFlight === concurrency);
  letThrough();
  await leasing;
  expect([store.mostInFlight, store.fetched().length]).toEqual([concurrency, 40]);
});

test('a file is not there, under its name or to a query, until it is whole', async () => {
  const { store, cache, folder, object } = cacheScene();
  const file = object('1', 100);
  const letThrough = store.holdRanges();
  const leasing = cache.lease([file], signal);
  await vi.waitUntil(() => store.inFlight);
  expect([cache.has(file), readdirSync(folder)]).toEqual([false, [expect.stringMatching(/\.partial$/)]]);
  letThrough();
  await leasing;
  expect([cache.has(file), readdirSync(folder)]).toEqual([true, [expect.stringMatching(/\.v1$/)]]);
});

test('there is one download, and one booking, however many ask', async () => {
  const { store, cache, object } = cacheScene();
  const file = object('1', 600);
  const leases = Array.from({ length: 8 }, () => cache.lease([file], signal));
  await Promise.all([...leases, cache.prefetch([file], 0, signal), cache.read(file)]);
  expect([store.fetched(), cache.usage]).toEqual([[file.key], { files: 1, bytes: 600 }]);
});

test('a download outlives the caller that started it, while another waits', async () => {
  const { store, cache, object } = cacheScene();
  const [file, leaving, letThrough] = [object('1', 100), new AbortController(), store.holdRanges()];
  const [first, second] = [cache.lease([file], leaving.signal), cache.lease([file], signal)];
  leaving.abort(new Error('gone'));
  await expect(first).rejects.toThrow('gone');
  letThrough();
  expect(readFileSync((await second).pathOf(file.key))).toEqual(file.bytes);
  expect(store.fetched()).toHaveLength(1);
});

test('it stops when the last caller leaves, and a newcomer starts afresh', async () => {
  const { store, cache, folder, object } = cacheScene({ chunkBytes: 10, concurrency: 2 });
  const [file, leaving, letThrough] = [object('1', 100), new AbortController(), store.holdRanges()];
  const first = cache.lease([file], leaving.signal).catch(() => 'left');
  await vi.waitUntil(() => store.inFlight === 2);
  leaving.abort();
  await vi.waitUntil(() => cache.usage.files === 0);
  const second = cache.lease([file], signal);
  letThrough();
  expect(await first).toBe('left');
  expect(readFileSync((await second).pathOf(file.key))).toEqual(file.bytes);
  expect([store.fetched().length, readdirSync(folder).length]).toEqual([2 + 10, 1]);
});

test('a download from S3 stops in the middle of a range', async () => {
  let response: ServerResponse | undefined;
  await mockAws((started) => {
    response = started.writeHead(206, { 'content-length': 100 });
    response.write('half');
  });
  const [folder, leaving] = [testFolder(), new AbortController()];
  const cache = new DiskCache(new S3Store('lake', { silenceMs: 3_600_000 }), { folder, sizeBytes: 1000 });
  const leasing = cache.lease([{ key: 'tables/a/1', size: 100 }], leaving.signal);
  await vi.waitUntil(() => response, 60_000);
  await setTimeout(50);
  leaving.abort(new Error('gone'));
  await expect(leasing).rejects.toThrow('gone');
  expect(readdirSync(folder)).toEqual([]);
});

const faults = {
  'a range fails': [
    ({ store }) => {
      store.beforeRange = async (_, start) =>
        start === 50 && Promise.reject(new UnavailableError('S3 is away'));
    },
    'S3 is away',
  ],
  'the object is gone': [({ store }, file) => store.objects.delete(file.key), 'is missing'],
  'the object is short': [({ store }, file) => store.set(file.key, Buffer.alloc(95)), 'is shorter'],
};

test.each(Object.entries(faults))('when %s, nothing is left or booked', async (_, [breakIt, message]) => {
  const scene = cacheScene({ chunkBytes: 10 });
  const { store, cache, folder, object } = scene;
  const file = object('1', 100);
  breakIt(scene, file);
  await expect(cache.lease([file], signal)).rejects.toThrow(message);
  expect([readdirSync(folder), cache.usage.bytes, store.inFlight]).toEqual([[], 0, 0]);

  store.beforeRange = async () => {};
  await cache.lease([object('1', 100)], signal);
  expect(cache.has(file)).toBe(true);
});

test('a rename that fails leaves no partial file', async () => {
  const { store, cache, folder, object } = cacheScene();
  store.beforeRange = async () => mkdirSync(join(folder, readdirSync(folder)[0].replace('.partial', '')));
  await expect(cache.lease([object('1', 100)], signal)).rejects.toThrow('EISDIR');
  expect([readdirSync(folder).filter((name) => name.endsWith('.partial')), cache.usage.bytes]).toEqual([
    [],
    0,
  ]);
});

test('a disk that fills midway is a lack of room, and never a file with a hole', async () => {
  const { cache, folder, object } = cacheScene();
  const handle = await open(folder);
  await handle.close();
  const write = vi
    .spyOn(Object.getPrototypeOf(handle), 'write')
    .mockResolvedValueOnce({ bytesWritten: 40 })
    .mockRejectedValueOnce(Object.assign(new Error('no space'), { code: 'ENOSPC' }));
  onTestFinished(() => write.mockRestore());
  await expect(cache.lease([object('1', 100)], signal)).rejects.toBeInstanceOf(NoRoomError);
  expect(readdirSync(folder)).toEqual([]);
});

test('`read` caches a small object, and survives the loss of its copy', async () => {
  const { store, cache, folder, object } = cacheScene();
  const file = object('index', 100);
  expect(await cache.read(file)).toEqual(file.bytes);
  expect(await cache.read(file, { start: 10, end: 20 })).toEqual(file.bytes.subarray(10, 20));
  expect(store.fetched()).toHaveLength(1);
  rmSync(folder, { recursive: true });
  expect(Buffer.from(await cache.read(file))).toEqual(file.bytes);
  await cache.read(file);
  expect([readdirSync(folder).length, cache.usage.files]).toEqual([1, 1]);
  expect(await cache.read({ key: 'tables/a/none', size: 5 })).toBeUndefined();
});

test('`read` goes to the store for what would not pay, or not fit', async () => {
  const { cache, object } = cacheScene({ sizeBytes: 6 * 2 ** 20 });
  expect(await cache.read(object('large', 5 * 2 ** 20), { start: 0, end: 8 })).toHaveLength(8);
  expect((await cache.read(object('huge', 7 * 2 ** 20))).length).toBe(7 * 2 ** 20);
  expect(cache.counts.HotTierBytesFetched).toBe(0);
});
