import { expect, it, vi } from 'vitest';
import { UnavailableError } from '../../shared/errors.ts';
import { upkeepLimits } from '../../shared/limits.ts';
import { commitKey } from '../../shared/table/log-keys.ts';
import { DAY, HOUR, Lake, MINUTE, noAbort } from './lake.ts';

it('takes three reads for a table that has not changed, and lists none of it', async () => {
  const lake = new Lake();
  await lake.logMany(30);
  await lake.pass();
  await lake.pass(3 * HOUR);
  lake.store.requests.length = 0;
  await lake.pass(5 * MINUTE);

  expect(lake.store.requests.map(({ operation }) => operation)).toEqual(['list', 'get', 'get', 'get']);
  expect(lake.store.requests[0].key).toBe('streams/');
});

it('carries on past a stream whose record, log or data is damaged', async () => {
  const lake = new Lake();
  for (const stream of ['record', 'log', 'data', 'sound']) await lake.logMany(2, stream);
  const junk = Buffer.from('junk');
  lake.store.set(commitKey((await lake.table('log')).folder, 1), junk);
  lake.store.set((await lake.files('data'))[0].key, junk);
  lake.store.set('streams/record.json', junk);
  await lake.pass(5 * MINUTE);

  expect(await lake.files('sound')).toHaveLength(1);
  expect(lake.errors).toHaveLength(3);
  expect(lake.faults).toBe(3);
});

it('gives each stream a turn while another has a backlog, and leaves the rest to the next pass', async () => {
  const lake = new Lake();
  for (const body of 'ab') {
    const days = Array.from({ length: 8 }, (_, day) => ({ body, at: lake.clock.now() - day * DAY }));
    await lake.log(days, 'backlog');
    await lake.log([body], 'quiet');
  }
  const merge = lake.rewriter.merge.bind(lake.rewriter);
  vi.spyOn(lake.rewriter, 'merge').mockImplementation((...args) =>
    merge(...args).finally(() => lake.clock.sleep(upkeepLimits.maxPassMs / 4)),
  );

  await lake.pass(5 * MINUTE);
  expect(await lake.files('quiet')).toHaveLength(1);
  expect(await lake.files('backlog')).toHaveLength(13);
  await lake.pass();
  await lake.pass();
  expect(await lake.files('backlog')).toHaveLength(8);
});

it('stops quietly when its signal aborts in the middle of a merge', async () => {
  const lake = new Lake();
  const bodies = await lake.logMany(8);
  const stop = new AbortController();
  const merge = lake.rewriter.merge.bind(lake.rewriter);
  vi.spyOn(lake.rewriter, 'merge').mockImplementation((...args) => {
    setImmediate(() => stop.abort());
    return merge(...args);
  });
  await lake.upkeep.runAll(stop.signal);

  expect(await lake.files()).toHaveLength(8);
  expect(await lake.bodies()).toEqual(bodies);
  expect(lake.faults).toBe(0);
});

it('registers each table that has a first commit, until that has worked once', async () => {
  const lake = new Lake();
  await lake.logMany(8);
  await lake.streams.ensure('unwritten', 'logs');
  const register = vi
    .fn()
    .mockRejectedValueOnce(new UnavailableError('Glue is down.'))
    .mockResolvedValue(undefined);
  const upkeep = lake.newProcess({ catalog: { register } });

  await upkeep.runAll(noAbort);
  expect(await lake.files()).toHaveLength(1);
  await upkeep.runAll(noAbort);
  await upkeep.runAll(noAbort);
  expect(register.mock.calls.map(([stream]) => stream.name)).toEqual(['logs', 'logs']);
  expect(lake.errors).toEqual(['Glue is down.']);
});
