import { open as openFile, readFile, truncate, writeFile } from 'node:fs/promises';
import { afterEach, expect, it, vi } from 'vitest';
import { FormatError, UnavailableError } from '../../shared/errors.ts';
import { localLimits } from '../../shared/limits.ts';
import type { DataFolder } from '../../shared/local/data-folder.ts';
import { FolderQueue, type FolderQueueLimits } from '../../shared/local/folder-queue.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { eventually } from '../support/server.ts';
import { filesIn, preparedFolder } from './folders.ts';

afterEach(() => vi.restoreAllMocks());

async function open(folder?: DataFolder, limits: Partial<FolderQueueLimits> = {}) {
  const place = folder ?? (await preparedFolder());
  const queue = await FolderQueue.open(place, silentMonitor, { gatherMs: 1, maxRetryMs: 1, ...limits });
  const sendAll = (...texts: string[]) => Promise.all(texts.map((text) => queue.send(Buffer.from(text))));
  const settled = () => eventually(async () => (await queue.status()).waiting === 0, 'the queue to empty');

  /** `handle` fails a whole call by throwing. Returns the groups that it took. */
  function consume(handle: (texts: string[]) => void = () => {}) {
    const groups: string[][] = [];
    queue.consume(async (deliveries) => {
      const results = await Promise.allSettled(deliveries.map((delivery) => delivery.read()));
      const texts = results.flatMap((result) =>
        result.status === 'fulfilled' ? `${Buffer.from(result.value)}` : [],
      );
      handle(texts);
      groups.push(texts);
      return results.flatMap((result, i) =>
        result.status === 'rejected' ? { id: deliveries[i].id, error: result.reason } : [],
      );
    });
    return groups;
  }
  return { folder: place, queue, sendAll, settled, consume };
}

/** A folder in which a queue that nobody consumed left one file. */
async function leftBehind(...texts: string[]) {
  const { folder, queue, sendAll } = await open();
  await sendAll(...texts);
  expect(await queue.close()).toBe(texts.length);
  return { folder, file: (await filesIn(folder.queue))[0] };
}

async function drain(folder: DataFolder) {
  const { queue, consume } = await open(folder);
  const groups = consume();
  await queue.close();
  return { texts: groups.flat(), ...(await queue.status()) };
}

async function spyOnSyncs() {
  const file = await openFile(import.meta.filename);
  await file.close();
  return vi.spyOn(Object.getPrototypeOf(file), 'datasync');
}

it('acknowledges only after a sync, which concurrent sends share', async () => {
  const { queue, sendAll } = await open();
  let finishSync;
  const syncs = (await spyOnSyncs()).mockImplementationOnce(
    () => new Promise((resolve) => (finishSync = resolve)),
  );
  let acknowledged = false;
  const first = sendAll('first').then(() => (acknowledged = true));
  await eventually(() => syncs.mock.calls.length === 1, 'the first sync');
  const others = sendAll(...Array(200).fill('other'));
  expect(await queue.status()).toMatchObject({ waiting: 0 });
  expect(acknowledged).toBe(false);
  finishSync();
  await Promise.all([first, others]);
  expect(syncs).toHaveBeenCalledTimes(2);
  await queue.close();
});

it('refuses a batch whose sync fails, and keeps those before and after it', async () => {
  const { folder, queue, sendAll } = await open();
  await sendAll('before');
  (await spyOnSyncs()).mockRejectedValueOnce(Object.assign(new Error(folder.queue), { code: 'ENOSPC' }));
  await expect(sendAll('refused')).rejects.toThrow(/^The disk that holds the data folder is full\. [^/]*$/);
  await sendAll('after');
  await queue.close();
  expect((await drain(folder)).texts.sort()).toEqual(['after', 'before']);
});

it('delivers after a restart, in order, and leaves no file', async () => {
  const { folder } = await leftBehind('a', 'b', 'c');
  expect((await drain(folder)).texts).toEqual(['a', 'b', 'c']);
  expect(await filesIn(folder.queue)).toEqual([]);
});

it('drops a record that a crash cut short', async () => {
  const { folder, file } = await leftBehind('whole', 'cut short');
  await truncate(file, (await readFile(file)).length - 1);
  expect(await drain(folder)).toMatchObject({ texts: ['whole'], deadLetters: 0 });
});

it.each([
  ['payload', 0],
  ['header', -18],
])('makes a dead letter of a record with a damaged %s, and delivers its neighbours', async (_, offset) => {
  const { folder, file } = await leftBehind('before', 'damaged', 'after');
  const bytes = await readFile(file);
  bytes[bytes.indexOf('damaged') + offset] ^= 1;
  await writeFile(file, bytes);
  expect(await drain(folder)).toMatchObject({ texts: ['before', 'after'], deadLetters: 1 });
});

it('gathers batches into one delivery, and closing does not wait for the window', async () => {
  const { queue, sendAll, consume } = await open(undefined, { gatherMs: 3_600_000 });
  const groups = consume();
  for (const text of ['a', 'b', 'c']) await sendAll(text);
  expect(groups).toEqual([]);
  expect(await queue.close()).toBe(0);
  expect(groups).toEqual([['a', 'b', 'c']]);
  await expect(sendAll('late')).rejects.toThrow(UnavailableError);
});

it('retries a passing fault for as long as it lasts', async () => {
  const { queue, sendAll, settled, consume } = await open(undefined, { maxDeliveries: 2 });
  let tries = 0;
  const groups = consume(() => {
    if (++tries < 30) throw new UnavailableError('Full.');
  });
  await sendAll('patient');
  await settled();
  expect(groups).toEqual([['patient']]);
  await queue.close();
});

it('backs off, without holding up newer batches, and keeps what still fails at closing', async () => {
  const hour = 3_600_000;
  const { folder, queue, sendAll, consume } = await open(undefined, { firstRetryMs: hour, maxRetryMs: hour });
  let tries = 0;
  const groups = consume((texts) => {
    if (texts.includes('stuck')) throw new UnavailableError(`Try ${++tries}.`);
  });
  await sendAll('stuck');
  await eventually(() => tries === 1, 'the first try');
  await sendAll('newer');
  await eventually(() => groups.length === 1, 'the newer batch');
  expect(tries).toBe(1);
  expect(await queue.close()).toBe(1);
  expect(tries).toBe(2);
  expect((await drain(folder)).texts).toContain('stuck');
});

it('gives up on a FormatError at the first try, and keeps the dead letter over a restart', async () => {
  const { folder, queue, sendAll, settled, consume } = await open();
  let tries = 0;
  consume(() => {
    throw new FormatError(`Try ${++tries}.`);
  });
  await sendAll('unreadable');
  await settled();
  await queue.close();
  expect(tries).toBe(1);

  const next = await open(folder);
  const signal = new AbortController().signal;
  expect(await Promise.all([next.queue.redrive(signal), next.queue.redrive(signal)])).toEqual([1, 0]);
  await next.queue.close();
  expect(await drain(folder)).toMatchObject({ texts: ['unreadable'], deadLetters: 0 });
});

it('singles out a batch that crashes its consumer', async () => {
  const { queue, sendAll, settled, consume } = await open();
  const healthy = Array.from({ length: 100 }, (_, i) => `${i}`);
  await sendAll(...healthy.toSpliced(40, 0, 'poison'));
  const groups = consume((texts) => {
    if (texts.includes('poison')) throw new Error('Crashed.');
  });
  await settled();
  expect(groups.flat().sort()).toEqual(healthy.sort());
  expect(await queue.status()).toMatchObject({ deadLetters: 1 });
  await queue.close();
});

it('refuses more while the backlog is at its limit', async () => {
  const { queue, sendAll, settled, consume } = await open(undefined, { maxBacklogBytes: 100 });
  await sendAll('x'.repeat(100));
  await expect(sendAll('more')).rejects.toThrow('Too much data is waiting');
  consume();
  await settled();
  await sendAll('more');
  await queue.close();
});

it('starts another file when one is large, and bounds a delivery', async () => {
  const { folder, queue, consume } = await open();
  const count = localLimits.maxDeliveryBytes / localLimits.maxSegmentBytes + 1;
  for (let i = 0; i < count; i++) await queue.send(Buffer.alloc(localLimits.maxSegmentBytes));
  expect(await filesIn(folder.queue)).toHaveLength(count);
  const groups = consume();
  await queue.close();
  expect(groups.map(({ length }) => length)).toEqual([count - 2, 2]);
});
