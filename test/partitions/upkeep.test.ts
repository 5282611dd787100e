import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { upkeepLimits } from '../../shared/limits.ts';
import { Tables } from '../../shared/table/tables.ts';
import { DAY, interruptAfter } from '../upkeep/lake.ts';
import { numbered, PartitionedLake } from './lake.ts';

const values = ['a/b', 'Mac', ['no scalar']];
const folders = ['os=Mac', 'os=__HIVE_DEFAULT_PARTITION__', 'os=a%2Fb'];

async function twoFilesInEachPartition() {
  const lake = new PartitionedLake();
  for (const first of [0, 3]) await lake.post(numbered('os', values, first), ['os']);
  return lake;
}

it('compacts each partition in its folder, and cleans up there', async () => {
  const lake = await twoFilesInEachPartition();
  const [{ key }] = await lake.files();
  lake.store.set(key.replace(/[^/]+$/, 'orphan.parquet'), new Uint8Array(1));
  await lake.compact();
  expect(await lake.folders()).toEqual(folders);
  await lake.pass(upkeepLimits.sweepIntervalMs);
  expect(lake.keys(/p_date=/)).toEqual((await lake.files()).map((file) => file.key).sort());
  expect(await lake.find("os = 'a/b'")).toEqual({ found: [0, 3], filesScanned: 2 });
});

it('takes no live file for an orphan when the disk lists its folder in another case', async () => {
  const lake = new PartitionedLake();
  await lake.post([{ os: 'mac' }], ['os']);
  const [{ key }] = await lake.files();
  const listed = key.replace('os=mac', 'os=Mac');
  lake.store.set(listed, lake.store.objects.get(key).bytes);
  await lake.pass(upkeepLimits.sweepIntervalMs);
  expect(lake.keys(/p_date=/)).toContain(listed);
});

it('deletes by a partition or by another field, and counts what is gone past a checkpoint', async () => {
  const lake = await twoFilesInEachPartition();
  expect(await lake.delete({ where: "os = 'Mac' AND n = 1" })).toMatchObject({ rows_deleted: 1 });
  await lake.compact();
  expect(await lake.delete({ where: 'n IN (0, 5)' })).toMatchObject({ rows_deleted: 2 });
  expect(await lake.folders()).toEqual(folders);
  expect((await lake.find('true')).found).toEqual([2, 3, 4]);
  const { deleted } = await new Tables(lake.store, { clock: lake.clock })
    .of(await lake.streams.get('logs'))
    .refresh();
  expect(deleted.rows).toBe(3);
  expect(deleted.bytes).toBeGreaterThan(0);
});

it('deletes every match although the partitions change during the job', async () => {
  const lake = await twoFilesInEachPartition();
  interruptAfter(lake.rewriter, 'countMatches', async () => {
    await lake.partitionBy(['os', 'n']);
    await lake.post([{ n: 9, os: 'Mac' }]);
  });
  expect(await lake.delete({ where: 'n < 5' })).toMatchObject({ rows_deleted: 5 });
  expect((await lake.find('true')).found).toEqual([5, 9]);
});

it('expires every partition of a day', async () => {
  const lake = await twoFilesInEachPartition();
  await lake.streams.updateSettings('logs', { retentionDays: 1 });
  lake.clock.time += 2 * DAY;
  await lake.post([{ n: 9, os: 'Mac' }]);
  await lake.pass();
  expect(await lake.find('true')).toEqual({ found: [9], filesScanned: 1 });
});

it('tiers a file in place, although the partitions change meanwhile', async () => {
  const lake = new PartitionedLake();
  const moved: string[] = [];
  Object.assign(lake.store, { setStorageClass: async (key: string) => void moved.push(key) });
  await lake.post(
    [{ os: 'a b', noise: randomBytes(upkeepLimits.minTieredBytes * 2).toString('hex') }],
    ['os'],
  );
  await lake.compact();
  await lake.streams.updateSettings('logs', { tiering: { afterDays: 1, storageClass: 'STANDARD_IA' } });
  interruptAfter(lake.store, 'setStorageClass', async () => {
    await lake.partitionBy(['os', 'n']);
    await lake.post([{ n: 1, os: 'c' }]);
  });
  await lake.pass(2 * DAY);
  const [file] = await lake.files();
  expect(moved).toEqual([file.key]);
  expect(file).toMatchObject({
    partitionValues: { os: 'a b', n: null },
    tags: { 'lakelet.storageClass': 'STANDARD_IA' },
  });
});
