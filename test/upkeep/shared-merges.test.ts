import { beforeEach, expect, it } from 'vitest';
import { jobConsumer } from '../../functions/lambda/job-consumer.ts';
import { passLimits, upkeepLimits } from '../../shared/limits.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { encodeJson } from '../../shared/store/json-object.ts';
import { DAY, Lake, noAbort } from './lake.ts';

beforeEach(() => {
  Object.assign(passLimits, { maxPassRows: 2, mergesPerJob: 2 });
});

/** After a pass over four days of two files each, which has time for one merge. */
async function afterBusyPass() {
  const lake = new Lake();
  const now = lake.clock.now();
  for (const copy of ['a', 'b'])
    await lake.log([1, 2, 3, 4].map((days) => ({ body: `${copy}${days}`, at: now - days * DAY })));
  lake.clock.time += upkeepLimits.settleMs;
  const queued: Uint8Array[] = [];
  await lake.newProcess({ shareMerges: async (job) => void queued.push(encodeJson(job)) }).runAll(noAbort);
  const run = (payload: Uint8Array) =>
    jobConsumer({ upkeep: lake.newProcess(), jobs: undefined, monitor: silentMonitor, signal: noAbort })([
      { id: '1', read: async () => payload },
    ]);
  return { lake, queued, run };
}

it('queues the merges that a pass has no time for, and they may run at once and twice', async () => {
  const { lake, queued, run } = await afterBusyPass();
  expect([queued.length, (await lake.files()).length]).toEqual([2, 7]);
  expect((await Promise.all([...queued, queued[0]].map(run))).flat()).toEqual([]);
  expect(await lake.files()).toHaveLength(4);
  expect(await lake.bodies()).toEqual(['a1', 'a2', 'a3', 'a4', 'b1', 'b2', 'b3', 'b4']);
});

it('drops a job, at no cost, once the next pass has planned its merges again', async () => {
  const { lake, queued, run } = await afterBusyPass();
  lake.clock.time += passLimits.maxJobAgeMs;
  lake.store.requests.length = 0;
  expect(await run(queued[0])).toEqual([]);
  expect(lake.store.requests).toEqual([]);
});
