import { expect, it } from 'vitest';
import { interruptAfter } from '../upkeep/lake.ts';
import { PartitionedLake } from './lake.ts';

const event = (n: number, os: string, level = 'info') => ({ n, os, level });

async function partitionsOf(lake: PartitionedLake) {
  return (await lake.files()).map(({ partitionValues: { p_date, ...custom } }) => custom);
}

it('adds a partition to a table that has rows, without rewriting a file', async () => {
  const lake = new PartitionedLake();
  await lake.post([event(0, 'a'), event(1, 'b')]);
  const [{ path }] = await lake.files();
  await lake.partitionBy(['os']);
  await lake.post([event(2, 'a'), event(3, 'b')]);
  expect((await lake.files())[0].path).toBe(path);
  expect(await partitionsOf(lake)).toEqual([
    { os_partition: null },
    { os_partition: 'a' },
    { os_partition: 'b' },
  ]);
  expect(await lake.find("os = 'a'")).toEqual({ found: [0, 2], filesScanned: 2 });
});

it('keeps the values of a field that stays, and drops the others', async () => {
  const lake = new PartitionedLake();
  await lake.post([event(0, 'a'), event(1, 'b')], ['os']);
  await lake.partitionBy(['level', 'os']);
  await lake.post([event(2, 'a')]);
  expect((await lake.schema()).partitionColumns).toEqual(['p_date', 'level_partition', 'os']);
  expect(await lake.find("os = 'b'")).toEqual({ found: [1], filesScanned: 1 });
  await lake.partitionBy(undefined);
  await lake.post([event(3, 'b')]);
  expect(await partitionsOf(lake)).toEqual([{}, {}, {}, {}]);
  await lake.compact();
  expect(await lake.folders()).toEqual(['']);
  await lake.partitionBy(['os']);
  await lake.post([event(4, 'c')]);
  expect(await lake.folders()).toEqual(['', 'os=c']);
  expect(await lake.find("os = 'b'")).toEqual({ found: [1, 3], filesScanned: 1 });
});

it.each([[[0, 1, 2]], [[1, 0, 2]], [[2, 1, 0]], [[0, 2, 1]]])(
  'ends with the latest partitions when batches come in the order %j',
  async (order) => {
    const lake = new PartitionedLake();
    const batches = [await lake.accept([{ n: 0, os: 'a' }], { customPartition: ['os'] })];
    await lake.post([{ n: 3, os: 'b' }]);
    await lake.partitionBy(undefined);
    batches.push(await lake.accept([{ n: 1, level: 'warn' }]));
    await lake.partitionBy(['level']);
    batches.push(await lake.accept([event(2, 'a', 'warn')]));
    for (const index of order) await lake.write(batches[index]);
    expect((await lake.schema()).customPartitions.map(({ field }) => field)).toEqual(['level']);
    expect((await lake.find("level = 'warn'")).found).toEqual([1, 2]);
    expect((await lake.find("os = 'a'")).found).toEqual([0, 2]);
  },
);

async function changeToLevel(lake: PartitionedLake) {
  await lake.partitionBy(['level']);
  await lake.post([event(9, 'a', 'warn')]);
}

it('commits files that were written while another writer changed the partitions', async () => {
  const lake = new PartitionedLake();
  await lake.post([event(0, 'a')], ['os']);
  const batch = await lake.accept([event(1, 'b', 'warn')]);
  interruptAfter(lake.store, 'putIfAbsent', () => changeToLevel(lake));
  await lake.write(batch);
  expect(await partitionsOf(lake)).toEqual([null, 'warn', null].map((it) => ({ level_partition: it })));
  expect((await lake.find("level = 'warn'")).found).toEqual([1, 9]);
});

it('commits a merge that was written while the partitions changed', async () => {
  const lake = new PartitionedLake();
  for (const n of [0, 1]) await lake.post([event(n, 'a')], ['os']);
  interruptAfter(lake.store, 'putIfAbsent', () => changeToLevel(lake));
  expect(await lake.compact()).toMatchObject({ files_removed: 2, files_added: 1 });
  expect(await partitionsOf(lake)).toEqual(['warn', null].map((it) => ({ level_partition: it })));
  expect((await lake.find("level = 'info'")).found).toEqual([0, 1]);
});

it('does not bring back the files of a merge that finishes while the partitions change', async () => {
  const lake = new PartitionedLake();
  for (const n of [0, 1]) await lake.post([event(n, 'a')], ['os']);
  const put = lake.store.putIfAbsent.bind(lake.store);
  lake.store.putIfAbsent = async (key, bytes) => {
    if (Buffer.from(bytes).includes('CHANGE PARTITIONS')) {
      lake.store.putIfAbsent = put;
      await lake.compact();
    }
    return put(key, bytes);
  };
  await changeToLevel(lake);
  expect(await lake.find('true')).toEqual({ found: [0, 1, 9], filesScanned: 2 });
});

it('follows a change with a checkpoint, at the next commit if the first try fails', async () => {
  const lake = new PartitionedLake();
  await lake.post([event(0, 'a')], ['os']);
  const put = lake.store.putIfAbsent.bind(lake.store);
  lake.store.putIfAbsent = (key, bytes) =>
    key.endsWith('.checkpoint.parquet') ? Promise.reject(new Error('down')) : put(key, bytes);
  await changeToLevel(lake);
  expect(lake.keys(/_last_checkpoint/)).toHaveLength(0);
  lake.store.putIfAbsent = put;
  await lake.post([event(1, 'a')]);
  expect(lake.keys(/_last_checkpoint/)).toHaveLength(1);
});
