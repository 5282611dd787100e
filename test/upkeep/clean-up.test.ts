import { describe, expect, it } from 'vitest';
import { upkeepLimits } from '../../shared/limits.ts';
import { checkpointKey, commitKey, pointerKey } from '../../shared/table/log-keys.ts';
import { DAY, Lake, MINUTE, noAbort } from './lake.ts';

const { fileGraceMs, ledgerRetentionMs, logRetentionMs, sweepIntervalMs } = upkeepLimits;
const junk = Buffer.from('junk');
const dataFiles = /p_date=/;

it('deletes removed files when the grace period is over, and only asks once', async () => {
  const lake = new Lake();
  const bodies = await lake.logMany(8);
  await lake.pass();
  await lake.pass(fileGraceMs - 1);
  expect(lake.keys(dataFiles)).toHaveLength(9);

  await lake.pass(1);
  await lake.pass(MINUTE);
  expect(lake.keys(dataFiles)).toHaveLength(1);
  expect(lake.store.requests.filter(({ operation }) => operation === 'delete')).toHaveLength(8);
  expect(await lake.bodies()).toEqual(bodies);
});

it('counts the grace period from the removal, however old the file is', async () => {
  const lake = new Lake();
  await lake.logMany(2);
  lake.clock.time += 30 * DAY;
  await lake.compact();
  await lake.pass(fileGraceMs - 1);

  expect(lake.keys(dataFiles)).toHaveLength(3);
});

it('deletes removed files that a checkpoint has forgotten', async () => {
  const lake = new Lake();
  await lake.logMany(2);
  await lake.compact();
  lake.clock.time += DAY;
  await (await lake.table()).refresh();
  await (await lake.table()).checkpoint();
  await lake.pass();

  expect(lake.keys(dataFiles)).toHaveLength(1);
});

it('deletes old orphans, and neither young ones nor anything that is not a data file', async () => {
  const lake = new Lake();
  await lake.log(['a']);
  const { folder } = await lake.table();
  const day = `${folder}p_date=2026-01-15/`;
  const others = [
    `${folder}_index/a.parquet`,
    `${day}_index/a.parquet`,
    `${day}notes.txt`,
    `${folder}a.parquet`,
  ];
  for (const key of [`${day}old.parquet`, ...others]) lake.store.set(key, junk);
  lake.clock.time += MINUTE;
  lake.store.set(`${day}young.parquet`, junk);
  const watched = /^(?!.*(_upkeep|_companions|_delta_log))/;
  const kept = lake.keys(watched).filter((key) => key !== `${day}old.parquet`);
  await lake.pass(fileGraceMs - 1);
  expect(lake.keys(watched)).toEqual(kept);

  await lake.pass(sweepIntervalMs);
  expect(lake.keys(/young/)).toEqual([]);
});

it('spares a file that is committed while the table is being listed', async () => {
  const lake = new Lake();
  await lake.log(['a']);
  const table = await lake.table();
  const [live] = await lake.files();
  const path = 'p_date=2026-01-15/slow.parquet';
  lake.store.set(table.folder + path, lake.store.objects.get(live.key).bytes);
  const list = lake.store.list.bind(lake.store);
  lake.store.list = async function* (prefix, startAfter) {
    yield* list(prefix, startAfter);
    const add = [{ ...live, path, modifiedAt: lake.clock.now() }];
    if (dataFiles.test(prefix)) await table.commit(() => ({ operation: 'WRITE', dataChange: true, add }));
  };
  await lake.pass(2 * fileGraceMs);

  expect(await lake.bodies()).toEqual(['a', 'a']);
});

describe('the log', () => {
  it('keeps the newest checkpoint that is old enough, its commit, and all that follows', async () => {
    const lake = new Lake();
    const bodies = await lake.logMany(45);
    await lake.pass(logRetentionMs - MINUTE);
    const { folder } = await lake.table();
    expect(lake.keys(/_delta_log/)[0]).toBe(commitKey(folder, 0));

    bodies.push(...(await lake.logMany(20)));
    await lake.pass(sweepIntervalMs);
    expect(lake.keys(/_delta_log/).slice(0, 3)).toEqual([
      checkpointKey(folder, 39),
      commitKey(folder, 39),
      commitKey(folder, 40),
    ]);
    expect(await lake.bodies()).toEqual(bodies.sort());
  });

  it('is not cut at a checkpoint that the pointer never reached', async () => {
    const lake = new Lake();
    const bodies = await lake.logMany(1);
    const table = await lake.table();
    await table.checkpoint();
    await lake.store.delete([pointerKey(table.folder)]);
    await lake.pass(2 * logRetentionMs);

    expect(await lake.bodies()).toEqual(bodies);
  });
});

it('forgets batch ids only when no queue can still hold their batches', async () => {
  const lake = new Lake();
  await lake.log(['a']);
  await (await lake.table()).checkpoint();
  await lake.pass(ledgerRetentionMs);
  expect(lake.keys(/_batches/)).toHaveLength(1);

  await lake.pass(sweepIntervalMs);
  expect(lake.keys(/_batches/)).toEqual([]);
});

describe.each([
  { damage: 'a gap', key: (folder) => commitKey(folder, 22) },
  { damage: 'a damaged commit', key: (folder) => commitKey(folder, 22), bytes: junk },
  { damage: 'a damaged checkpoint', key: (folder) => checkpointKey(folder, 19), bytes: junk },
  { damage: 'a missing checkpoint', key: (folder) => checkpointKey(folder, 19) },
])('a log with $damage', ({ key, bytes }) => {
  it.each(['an open table', 'a new process'])(
    'stops every change, and is a fault, for %s',
    async (process) => {
      const lake = new Lake();
      await lake.logMany(23);
      await lake.pass();
      await lake.logMany(2);
      await lake.streams.updateSettings('logs', { retentionDays: 1 });
      const damaged = key((await lake.table()).folder);
      if (bytes) lake.store.set(damaged, bytes);
      else await lake.store.delete([damaged]);
      const keys = lake.keys(/./);
      lake.clock.time += 40 * DAY;
      const upkeep = process === 'a new process' ? lake.newProcess() : lake.upkeep;
      await upkeep.runAll(noAbort);

      expect(lake.errors).toEqual([expect.stringContaining(damaged)]);
      expect(lake.faults).toBe(1);
      await expect(upkeep.run(lake.deleteJob({ where: 'true' }), noAbort)).rejects.toThrow(damaged);
      expect(lake.keys(/./)).toEqual(keys);
    },
  );
});

it('takes no commit that lands during its check for a gap', async () => {
  const lake = new Lake();
  await lake.log(['a']);
  const list = lake.store.list.bind(lake.store);
  lake.store.list = async function* (prefix, startAfter) {
    if (prefix.includes('_delta_log')) await lake.logMany(2);
    yield* list(prefix, startAfter);
  };
  await lake.pass();

  expect(lake.errors).toEqual([]);
});
