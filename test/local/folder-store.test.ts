import { once } from 'node:events';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UnavailableError } from '../../shared/errors.ts';
import { prepareDataFolder } from '../../shared/local/data-folder.ts';
import { FolderStore } from '../../shared/local/folder-store.ts';
import { withThreadLock } from '../../shared/local/thread-lock.ts';
import { preparedFolder } from './folders.ts';
import { threadEntry } from './threads.ts';

const bytes = Buffer.from('bytes');

async function open() {
  const folder = await preparedFolder();
  return { folder, store: new FolderStore(folder) };
}

async function keysOf(store: FolderStore, prefix = '', startAfter?: string) {
  const keys: string[] = [];
  for await (const { key } of store.list(prefix, startAfter)) keys.push(key);
  return keys;
}

it('keeps an object as a plain file at its key, and no partial file', async () => {
  const { folder, store } = await open();
  await store.putIfAbsent('tables/t/a.json', bytes);
  await store.putIfAbsent('tables/t/a.json', bytes);
  await store.putIfMatch('tables/t/a.json', bytes, 'stale');
  expect(await readFile(join(folder.root, 'tables/t/a.json'))).toEqual(bytes);
  expect(await readdir(folder.partial)).toEqual([]);
});

it.each([
  '',
  '..',
  '../x',
  'a/../../x',
  '/x',
  'a//b',
  'a/',
  './a',
  'a\\..\\x',
  'a\0',
  '_local/queue/x',
  '_LOCAL/x',
])('refuses the key %j', async (key) => {
  const { store } = await open();
  await expect(store.putIfAbsent(key, bytes)).rejects.toThrow('is not a key');
  await expect(store.get(key)).rejects.toThrow('is not a key');
  await expect(store.delete([key])).rejects.toThrow('is not a key');
});

it('lists nothing outside the store', async () => {
  const { folder, store } = await open();
  await writeFile(join(folder.queue, 'file'), bytes);
  for (const prefix of ['', '_', '_local/', '_local/queue/', '../', '/'])
    expect(await keysOf(store, prefix)).toEqual([]);
});

it('lists what a sorted array would', async () => {
  const { store } = await open();
  const names = ['a', 'a-', 'a0', 'é'];
  const keys = names.flatMap((x) => [`${x}.f`, ...names.flatMap((y) => [`${x}/${y}.f`, `${x}/${y}/f`])]);
  await Promise.all(keys.map((key) => store.putIfAbsent(key, bytes)));
  const text = fc.string({ unit: fc.constantFrom(...'aa//-0.fé'), maxLength: 5 });
  const property = fc.asyncProperty(text, text, async (prefix, after) => {
    expect(await keysOf(store, prefix, after)).toEqual(
      keys.filter((key) => key.startsWith(prefix) && key > after).sort(),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

it('never shows part of an object', async () => {
  const { store } = await open();
  const large = Buffer.alloc(20_000_000, 1);
  let written = false;
  const writing = store.putIfAbsent('large', large).then(() => (written = true));
  const sizes = new Set();
  while (!written) for await (const { size } of store.list('')) sizes.add(size);
  await writing;
  sizes.delete(large.length);
  expect(sizes).toEqual(new Set());
});

it('removes the folders that a delete empties, even while others write to them', async () => {
  const { folder, store } = await open();
  const churn = async (name: string) => {
    for (let round = 0; round < 40; round++) {
      expect(await store.putIfAbsent(`tables/t/day/${name}`, bytes)).toBe(true);
      await store.delete([`tables/t/day/${name}`]);
    }
  };
  await Promise.all(['a', 'b', 'c'].map(churn));
  expect(await readdir(folder.root)).toEqual(['_local']);
});

it('clears partial and scratch files at the start, and nothing else', async () => {
  const { folder, store } = await open();
  await store.putIfAbsent('kept', bytes);
  await mkdir(join(folder.scratch, 'spill'));
  for (const place of [folder.partial, folder.queue]) await writeFile(join(place, 'file'), bytes);
  await prepareDataFolder(folder);
  expect([await readdir(folder.partial), await readdir(folder.scratch)]).toEqual([[], []]);
  expect([await readdir(folder.queue), await keysOf(store)]).toEqual([['file'], ['kept']]);
});

it('reports a fault of the disk as passing, with no path in the message', async () => {
  const { folder, store } = await open();
  await rm(folder.partial, { recursive: true });
  const error = await store.putIfAbsent('key', bytes).catch((caught) => caught);
  expect(error).toBeInstanceOf(UnavailableError);
  expect(error.message).toBe('The data folder could not be read or written (ENOENT).');
});

it('loses no update between threads', async () => {
  const { folder, store } = await open();
  // A large object widens the gap between comparing and replacing.
  await store.putIfAbsent('count', Buffer.alloc(1_000_000));
  const entry = await threadEntry(`
    import { workerData } from 'node:worker_threads';
    import { FolderStore } from './shared/local/folder-store.ts';
    const store = new FolderStore(workerData);
    for (let added = 0; added < 20; ) {
      const { bytes, etag } = await store.get('count');
      bytes[0]++;
      if (await store.putIfMatch('count', bytes, etag)) added++;
    }`);
  await Promise.all([1, 2, 3].map(() => once(new Worker(entry, { workerData: folder }), 'exit')));
  expect((await store.get('count'))?.bytes[0]).toBe(60);
});

it('frees the lock between threads when its holder dies', async () => {
  const worker = new Worker(
    await threadEntry(`
      import { parentPort } from 'node:worker_threads';
      import { withThreadLock } from './shared/local/thread-lock.ts';
      await withThreadLock(() => {
        parentPort.postMessage('held');
        for (;;);
      });`),
  );
  await once(worker, 'message');
  let entered = false;
  const entering = withThreadLock(() => (entered = true));
  expect(entered).toBe(false);
  await worker.terminate();
  expect(await entering).toBe(true);
});
