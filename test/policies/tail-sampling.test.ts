import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { DAY, HOUR, interruptAfter, keyValues, Lake, MINUTE, noAbort } from '../upkeep/lake.ts';
import { NOW, span, traces } from './policed.ts';

const MIDNIGHT = NOW - 12 * HOUR;
const failed = { status: { code: 2 } };
const idOf = (seed) => createHash('sha1').update(String(seed)).digest('hex').slice(0, 32);
const ids = (count, seed = 0) => Array.from({ length: count }, (_, index) => idOf(`${seed} ${index}`));

async function lakeWith(tail, settings = {}, sampling?: object) {
  const lake = new Lake();
  const policies = { sampling, tail_sampling: { slow_ms: 1000, ...tail } };
  await lake.streams.create('traces', 'traces', { policies, dropRetries: false, ...settings });
  const send = (spans, service?: string) => lake.send('traces', traces(spans, service));
  const names = async () => (await lake.rows('traces')).map((row) => row.operation_name).sort();
  return { lake, send, names };
}

it('keeps or drops whole traces across files, partitions and days, and scaled counts are unbiased', async () => {
  const property = fc.asyncProperty(fc.nat(), fc.constantFrom(0.25, 0.5), async (seed, rate) => {
    const { lake, send } = await lakeWith(
      { rate },
      { customPartition: ['service_name'] },
      { default_rate: 0.5 },
    );
    const all = ids(1200, seed);
    const isNotable = (id) => all.indexOf(id) % 10 < 2;
    const last = (index) => [failed, { ms: 1000 }][index % 10];
    await send(
      all.map((id) => span(id, { at: MIDNIGHT - 5 * HOUR })),
      'web',
    );
    await send(
      all.map((id) => span(id, { at: MIDNIGHT - 1 })),
      'db',
    );
    await send(
      all.map((id, index) => span(id, { at: MIDNIGHT + HOUR, ...last(index) })),
      'mail',
    );
    const before = await lake.rows('traces');

    const { rows_thinned } = await lake.compact('traces');
    const rows = await lake.rows('traces');
    expect(rows_thinned).toBe(before.length - rows.length);
    const spansOf = (id) => rows.filter((row) => row.trace_id === id);
    for (const id of new Set(before.map((row) => row.trace_id))) {
      const rates = spansOf(id).map((row) => row.p_sample_rate);
      if (isNotable(id) || rates.length > 0)
        expect(rates).toEqual(Array(3).fill(isNotable(id) ? 0.5 : rate / 2));
    }
    const estimate = rows.reduce((sum, row) => sum + 1 / row.p_sample_rate, 0) / 3;
    expect(Math.abs(estimate - all.length)).toBeLessThan(4 * Math.sqrt(all.length * (2 / rate - 1)));
  });
  await fc.assert(property, { seed: 1, numRuns: 2 });
});

it('thins no row twice, and gives late spans the verdict of their trace', async () => {
  const { lake, send } = await lakeWith({ rate: 0.5 });
  const all = ids(100);
  const spans = (name) => all.map((id) => span(id, { at: NOW - HOUR, name }));
  await send([...spans('early'), span(idOf('bad'), { at: NOW - HOUR, ...failed })]);
  await lake.compact('traces');
  const early = await lake.rows('traces');
  expect(early.length).toBeLessThan(70);

  await send([...spans('late'), span(idOf('bad'), { at: NOW - HOUR, name: 'late' })]);
  await lake.compact('traces');
  const rows = await lake.rows('traces');
  const verdicts = (list) =>
    list.map((row) => [row.trace_id, row.p_sample_rate, row.p_tail_sample_rate]).sort();
  expect(verdicts(rows)).toEqual(verdicts([...early, ...early]));

  await lake.streams.updateSettings('traces', { policies: { tail_sampling: { rate: 0 } } });
  expect(await lake.compact('traces')).toMatchObject({ rows_thinned: 0, files_removed: 0 });
  lake.rewriter.findTraces = () => expect.unreachable('Judged files need no reading');
  await lake.pass(DAY);
  expect(lake.errors).toEqual([]);
});

it('leaves a trace alone until it has been quiet for the wait', async () => {
  const { lake, send, names } = await lakeWith({ rate: 0 });
  await send([
    span(idOf(1), { at: NOW - HOUR, name: 'over' }),
    span(idOf(2), { at: NOW - HOUR, name: 'begun' }),
    span(idOf(2), { at: NOW - MINUTE, name: 'going' }),
    span(idOf(3), { at: NOW - MINUTE, name: 'new' }),
  ]);
  await lake.compact('traces');
  expect(await names()).toEqual(['begun', 'going', 'new']);
  await send([span(idOf(2), { name: 'failed', ...failed })]);
  lake.clock.time += 31 * MINUTE;
  await lake.compact('traces');
  expect(await names()).toEqual(['begun', 'failed', 'going']);
});

it('finds a slow root that began long before the window', async () => {
  const { lake, send, names } = await lakeWith({ rate: 0, window_minutes: 60 });
  await send([span(idOf(1), { at: NOW - 5 * DAY, ms: 5 * DAY - HOUR, name: 'root' })]);
  await send([1, 2].map((n) => span(idOf(n), { at: NOW - 2 * HOUR, name: `child ${n}` })));
  await lake.compact('traces');
  expect(await names()).toEqual(['child 1', 'root']);
});

it("runs on schedule, once a backfill's files have lain long enough, in a commit that changes data", async () => {
  const { lake, send, names } = await lakeWith({ rate: 0 });
  await send([1, 2].map((n) => span(idOf(n), { at: NOW - 3 * DAY, name: `${n}` })));
  await lake.pass(20 * MINUTE);
  await send([span(idOf(1), { at: NOW - 3 * DAY - 13 * HOUR, name: 'failed', ...failed })]);
  await lake.pass(HOUR);
  expect(await names()).toEqual(['1', 'failed']);
  const commits = lake
    .keys(/\d\.json$/)
    .map((key) => Buffer.from(lake.store.objects.get(key).bytes).toString());
  const thinning = commits.filter((commit) => commit.includes('"SAMPLE"'));
  expect(new Set(thinning.join().match(/"dataChange":\w+/g))).toEqual(new Set(['"dataChange":true']));
});

it.each(['compact', 'delete'])(
  'loses a race with a %s job without doubling or reviving a row',
  async (kind) => {
    const { lake, send } = await lakeWith({ rate: 0.5 });
    const spansOf = (user) =>
      ids(40).map((id) =>
        span(id, { at: NOW - HOUR, attributes: keyValues({ user: { stringValue: user } }) }),
      );
    for (const user of ['ada', 'bob']) await send(spansOf(user));
    const rival = kind === 'compact' ? lake.compactJob() : lake.deleteJob({ where: `"user" = 'ada'` });
    interruptAfter(lake.rewriter, 'thin', () =>
      lake.newProcess().run({ ...rival, stream: 'traces' }, noAbort),
    );
    await lake.compact('traces');

    const rows = await lake.rows('traces');
    const kept = ids(40).filter((id) => createHash('md5').update(id).digest()[0] < 128);
    const users = kind === 'compact' ? ['ada', 'bob'] : ['bob'];
    expect(rows.map((row) => `${row.trace_id} ${row.user} ${row.p_sample_rate}`).sort()).toEqual(
      kept.flatMap((id) => users.map((user) => `${id} ${user} 0.5`)).sort(),
    );
  },
);

it('does not run a job on a later stream of the same name', async () => {
  const { lake } = await lakeWith({ rate: 0 });
  const job = { ...lake.compactJob('traces'), requestedAt: NOW - 1 };
  await expect(lake.upkeep.run(job, noAbort)).rejects.toMatchObject({ status: 404 });
});
