import { inspect } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { UnavailableError } from '../../shared/errors.ts';
import { upkeepLimits } from '../../shared/limits.ts';
import { upkeepJobSchema } from '../../shared/upkeep/job.ts';
import { JobRecords } from '../../shared/upkeep/job-records.ts';
import { DAY, interruptAfter, keyValues, Lake, MINUTE, noAbort, readParquet } from './lake.ts';

const user = (body: string, value: object, at?: number) => ({ body, at, attributes: { 'user.id': value } });
const alice = { stringValue: 'alice' };
const isAlice = { where: `"user.id" = 'alice'` };

/** Alice has a row on each of three days, beside Bob. */
async function threeDays() {
  const lake = new Lake();
  for (let day = 0; day < 3; day++) {
    const at = lake.clock.now() - day * DAY;
    await lake.log([user('alice', alice, at), user('bob', { stringValue: 'bob' }, at)]);
    await lake.log([{ body: 'nobody', at }]);
  }
  return lake;
}
const others = ['bob', 'bob', 'bob', 'nobody', 'nobody', 'nobody'];

it('rewrites only the files that have a match, and keeps rows where the predicate is null', async () => {
  const lake = new Lake();
  await lake.log([user('alice', alice), 'no user', user('bob', { stringValue: 'bob' })]);
  await lake.log([user('alice alone', alice)]);
  await lake.log(['untouched']);
  const untouched = (await lake.files())[2];

  expect(await lake.delete(isAlice)).toEqual({ rows_matched: 2, rows_deleted: 2, files_matched: 2 });
  expect(await lake.bodies()).toEqual(['bob', 'no user', 'untouched']);
  expect(await lake.files()).toEqual([untouched, expect.anything()]);
});

it('reads a key in all of its types, and carries parameters through JSON exactly', async () => {
  const lake = new Lake();
  await lake.log([
    user('int', { intValue: '9007199254740993' }),
    user('near', { intValue: '9007199254740992' }),
  ]);
  await lake.log([user('text', { stringValue: '9007199254740993' }), user('alice', alice)]);
  const job = lake.deleteJob({
    where: '"user.id" IN (:ids)',
    params: new Map([['ids', [9007199254740993n]]]),
  });
  await lake.upkeep.run(upkeepJobSchema.parse(JSON.parse(JSON.stringify(job))), noAbort);

  expect(await lake.bodies()).toEqual(['alice', 'near']);
});

it('stays inside its time range, to the nanosecond, and fetches no file outside it', async () => {
  const lake = await threeDays();
  const start = BigInt(lake.clock.now() - DAY) * 1_000_000n;
  await lake.log([
    user('alice, a little later', alice, lake.clock.now() - DAY + 1),
    user('alice', alice, lake.clock.now() - DAY),
  ]);
  lake.store.requests.length = 0;

  expect(await lake.delete({ ...isAlice, range: { start, end: start + 1_000_000n } })).toMatchObject({
    rows_deleted: 2,
  });
  expect(lake.store.requests.filter(({ key }) => /p_date=2026-01-1[35]/.test(key))).toEqual([]);
  expect(await lake.bodies()).toEqual(['alice', 'alice', 'alice, a little later', ...others]);
});

it('counts and changes nothing in a dry run', async () => {
  const lake = await threeDays();
  const objects = new Map(lake.store.objects);

  expect(await lake.delete(isAlice, true)).toEqual({ rows_matched: 3, rows_deleted: 0, files_matched: 3 });
  expect(lake.store.objects).toEqual(objects);
});

describe('beside a compaction', () => {
  it.each(['countMatches', 'without'])('follows the rows when it loses the race after %s', async (step) => {
    const lake = await threeDays();
    interruptAfter(lake.rewriter, step, () => lake.newProcess().run(lake.compactJob(), noAbort));

    expect(await lake.delete(isAlice)).toMatchObject({ rows_deleted: 3 });
    expect(await lake.bodies()).toEqual(others);
  });

  it('is not undone when it wins', async () => {
    const lake = await threeDays();
    interruptAfter(lake.rewriter, 'merge', () => lake.newProcess().run(lake.deleteJob(isAlice), noAbort));
    await lake.compact();

    expect(await lake.bodies()).toEqual(others);
  });
});

it('leaves the rows in no data file after the grace period, not even in an orphan', async () => {
  const lake = await threeDays();
  await lake.pass();
  const [{ key }] = await lake.files();
  lake.store.set(key.replace('.parquet', '-orphan.parquet'), lake.store.objects.get(key).bytes);
  await lake.delete(isAlice);
  await lake.pass(upkeepLimits.fileGraceMs + MINUTE);

  const stored = await Promise.all(
    lake.keys(/p_date=/).map((key) => readParquet(lake.store.objects.get(key).bytes)),
  );
  expect(new Set(stored.flat().map(({ body }) => body))).toEqual(new Set(['bob', 'nobody']));
});

it("leaves a value in none of the log's statistics once the log has been trimmed", async () => {
  const lake = new Lake();
  const resource = { attributes: keyValues({ 'service.name': alice }) };
  await lake.send('logs', { resourceLogs: [{ resource, scopeLogs: [{ logRecords: [{}] }] }] });
  const holders = () =>
    lake.keys(/./).filter((key) => Buffer.from(lake.store.objects.get(key).bytes).includes('alice'));
  await lake.delete({ where: "service_name = 'alice'" });
  expect(holders()).toContainEqual(expect.stringContaining('_delta_log'));

  await lake.pass(upkeepLimits.logRetentionMs + MINUTE);
  expect(holders()).toEqual([]);
});

describe('from a queue', () => {
  const recordOf = (lake: Lake, { id }) => new JobRecords(lake.store).read(id);

  it.each([false, true])('carries on where the last invocation stopped (dry run: %s)', async (dryRun) => {
    const lake = await threeDays();
    const job = lake.deleteJob(isAlice, dryRun);
    const examined = vi.spyOn(lake.rewriter, 'countMatches');
    const ends = [];
    while (!ends.at(-1)) {
      const invocation = new AbortController();
      interruptAfter(lake.rewriter, dryRun ? 'countMatches' : 'without', () => invocation.abort());
      ends.push(await lake.newProcess().runQueued(job, invocation.signal));
    }

    expect(ends).toEqual([false, false, false, true]);
    expect(examined).toHaveBeenCalledTimes(3);
    expect(await recordOf(lake, job)).toMatchObject({
      status: 'succeeded',
      progress: { deleted: { rows_matched: 3 } },
    });
    expect(await lake.bodies()).toHaveLength(dryRun ? 9 : 6);
  });

  it('does not run again when it is delivered again', async () => {
    const lake = await threeDays();
    const job = lake.deleteJob(isAlice);
    await lake.upkeep.runQueued(job, noAbort);
    await lake.log([user('alice, back again', alice)]);

    expect(await lake.upkeep.runQueued(job, noAbort)).toBe(true);
    expect(await lake.bodies()).toContain('alice, back again');
  });

  it('throws on a passing fault, and succeeds on the next delivery', async () => {
    const lake = await threeDays();
    const job = lake.deleteJob(isAlice);
    vi.spyOn(lake.store, 'getRange').mockRejectedValueOnce(new UnavailableError('Slow down.'));

    await expect(lake.upkeep.runQueued(job, noAbort)).rejects.toThrow('Slow down.');
    expect(await recordOf(lake, job)).toMatchObject({ status: 'running', error: { code: 'unavailable' } });
    expect(await lake.upkeep.runQueued(job, noAbort)).toBe(true);
    expect((await recordOf(lake, job)).error).toBeUndefined();
  });

  it('fails for good when the predicate fails on a row, and neither logs nor stores any of it', async () => {
    const lake = await threeDays();
    const job = lake.deleteJob({ where: "CAST(body || 'secret' AS bigint) = 1" });

    expect(await lake.upkeep.runQueued(job, noAbort)).toBe(true);
    const record = await recordOf(lake, job);
    expect(record).toMatchObject({ status: 'failed', error: { code: 'predicate_failed' } });
    const thrown = await lake.upkeep.run(job, noAbort).catch((error) => error);
    expect(inspect([record, lake.logged, thrown], { depth: null })).not.toMatch(/secret|alice/);
    expect(await lake.bodies()).toHaveLength(9);
  });
});
