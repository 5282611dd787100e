import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { identify } from '../../shared/auth/identity.ts';
import { formatCursor, parseCursor } from '../../shared/live/cursor.ts';
import { fitPayload } from '../../shared/live/fit-payload.ts';
import { DAY, HOUR, Lake, MINUTE } from '../upkeep/lake.ts';
import { bodiesOf, connector, take } from './following.ts';

const logs = { channels: ['logs:*'] };

it('reconnecting anywhere neither skips nor repeats, whatever upkeep does meanwhile', async () => {
  const lake = new Lake();
  const connect = connector(lake, 4);
  // Few times and texts, so that rows tie and some are alike in every column. Two days make two files of a commit.
  const row = fc.record({
    age: fc.constantFrom(0, 1, 3 * DAY),
    text: fc.constantFrom('keep a', 'keep b', 'drop'),
  });
  const step = fc.oneof(
    {
      weight: 3,
      arbitrary: fc.record({ write: fc.array(row, { minLength: 1, maxLength: 14, size: 'max' }) }),
    },
    { weight: 4, arbitrary: fc.record({ read: fc.integer({ min: 1, max: 7 }) }) },
    fc.constantFrom({ job: 'compact' }, { job: 'delete' }),
  );
  const met = { insideCommit: 0, rewrites: 0 };
  let run = 0;

  const property = fc.asyncProperty(fc.array(step, { minLength: 7, maxLength: 9 }), async (steps) => {
    const stream = `run${run++}`;
    await lake.log(['keep, but before the start'], stream);
    const request = { channels: ['logs:*'], stream, q: 'keep' };
    let { cursor } = await connect(request);
    const [expected, got] = [[], []];
    const read = async (count?: number) => {
      const tail = await connect({ ...request, cursor });
      got.push(...(await take(tail, count)).map(({ payload }) => [Date.parse(payload.time), payload.body]));
      ({ cursor } = tail);
      if ([...parseCursor(cursor).values()][0].after) met.insideCommit++;
    };
    for (const [index, step] of steps.entries()) {
      lake.clock.time += 1000;
      if ('read' in step) await read(step.read);
      else if ('write' in step) {
        const rows = step.write.map(({ age, text }) => ({
          at: lake.clock.now() - age,
          body: `${text} ${index}`,
        }));
        await lake.log(rows, stream);
        const kept = rows.filter(({ body }) => body.startsWith('keep'));
        expected.push(...kept.map(({ at, body }) => [at, body]));
      } else {
        const job =
          step.job === 'compact' ? lake.compactJob() : lake.deleteJob({ where: "body LIKE 'drop%'" });
        const before = (await (await lake.table(stream)).refresh()).version;
        await lake.upkeep.run({ ...job, stream }, new AbortController().signal);
        met.rewrites += (await (await lake.table(stream)).refresh()).version - before;
      }
    }
    await read();
    expect(got.toSorted()).toEqual(expected.toSorted());
  });
  await fc.assert(property, { seed: 6, numRuns: 10 });
  expect(met.insideCommit).toBeGreaterThan(5);
  expect(met.rewrites).toBeGreaterThan(2);
});

it('a commit of several files and pages comes once, in time order, over many connections', async () => {
  const lake = new Lake();
  const connect = connector(lake);
  let { cursor } = await connect(logs);
  const rows = Array.from({ length: 4500 }, (_, index) => ({
    body: `${index}`,
    at: lake.clock.now() - (index % 3) * DAY,
  }));
  await lake.log(rows);
  const got = [];
  for (const count of [1, 2100, undefined]) {
    const tail = await connect({ ...logs, cursor });
    got.push(...(await take(tail, count)));
    ({ cursor } = tail);
  }
  expect(bodiesOf(got)).toEqual(rows.toSorted((a, b) => a.at - b.at).map(({ body }) => body));
});

it('a look at a quiet stream costs one request', async () => {
  const lake = new Lake();
  await lake.log(['a']);
  const tail = await connector(lake)(logs);
  lake.store.requests.length = 0;
  expect(await take(tail)).toEqual([]);
  expect(lake.store.requests).toHaveLength(1);
});

it('a filter finds a key that first comes, or changes its type, after the subscription', async () => {
  const lake = new Lake();
  const tail = await connector(lake)({ ...logs, q: 'http.status>=500' });
  const status = (body: string, value: object) => ({ body, attributes: { 'http.status': value } });
  await lake.log(['no key']);
  await lake.log([status('int', { intValue: 503 }), status('fine', { intValue: 200 })]);
  expect(bodiesOf(await take(tail))).toEqual(['int']);
  await lake.log([status('text', { stringValue: '504' })]);
  expect((await take(tail)).map(({ payload }) => payload.attributes)).toEqual([{ 'http.status': '504' }]);
});

it('a row that is larger than a page is cut to fit a message, and the next follows', async () => {
  const lake = new Lake();
  const tail = await connector(lake)(logs);
  await lake.log(['é'.repeat(5e6), 'next']);
  const [large, next] = await take(tail);
  expect(large.payload).toMatchObject({ truncated: true, body: expect.stringMatching(/^é{20000,}$/) });
  expect(Buffer.byteLength(JSON.stringify(large))).toBeLessThan(128 * 1000);
  expect(next.payload.body).toBe('next');
});

it('a cursor keeps the place of a channel that is subscribed to again later', async () => {
  const lake = new Lake();
  const connect = connector(lake);
  await lake.log(['before'], 'other');
  const other = { ...logs, stream: 'other' };
  const first = await connect(logs);
  await first.subscribe(other);
  await lake.log(['missed'], 'other');
  const { cursor } = await connect({ ...logs, cursor: first.cursor });
  expect(bodiesOf(await take(await connect({ ...other, cursor })))).toEqual(['missed']);
});

describe('a clear end', () => {
  it('comes for a cursor only once its files may have been cleaned up', async () => {
    const lake = new Lake();
    const connect = connector(lake);
    const { cursor } = await connect(logs);
    await lake.logMany(3);
    await lake.compact();
    await lake.pass(HOUR);
    const caughtUp = await connect({ ...logs, cursor });
    expect(await take(caughtUp, 3)).toHaveLength(3);
    await lake.pass(2 * HOUR);
    await expect(take(await connect({ ...logs, cursor }))).rejects.toMatchObject({
      status: 410,
      code: 'cursor_expired',
    });
    await lake.log(['later']);
    expect(bodiesOf(await take(await connect({ ...logs, cursor: caughtUp.cursor })))).toEqual(['later']);
  });

  it('comes for a cursor whose commit has left the log', async () => {
    const lake = new Lake();
    const connect = connector(lake);
    const { cursor } = await connect(logs);
    await lake.logMany(22);
    await lake.pass(3 * DAY);
    await expect(connect({ ...logs, cursor })).rejects.toMatchObject({ code: 'cursor_expired' });
  });

  it('comes for a deleted stream, even when another has its name', async () => {
    const lake = new Lake();
    const connect = connector(lake);
    await lake.log(['a']);
    const tail = await connect(logs);
    await lake.log(['must not be shown']);
    await lake.streams.delete(await lake.streams.get('logs'));
    await lake.log(['b']);
    await expect(take(tail)).rejects.toMatchObject({ status: 410, code: 'stream_deleted' });
    await expect(connect({ ...logs, cursor: tail.cursor })).rejects.toMatchObject({ code: 'stream_deleted' });
  });

  it('comes for a client that loses ground, but not for one that starts far behind', async () => {
    const lake = new Lake();
    const connect = connector(lake, 1);
    const slow = await connect(logs);
    await lake.log(['a', 'b']);
    await take(slow, 1);
    lake.clock.time += 6 * MINUTE;
    await expect(take(slow)).rejects.toMatchObject({ code: 'slow_client' });
    expect(bodiesOf(await take(await connect({ ...logs, cursor: slow.cursor })))).toEqual(['b']);
  });
});

it.each([
  [{ channels: ['drift:*'] }, 'unknown_channel'],
  [{ channels: ['logs:'] }, 'unknown_channel'],
  [{ ...logs, stream: 'absent' }, 'unknown_stream'],
  [{ channels: ['traces:*'], stream: 'logs' }, 'wrong_signal'],
  [{ ...logs, q: 'a '.repeat(5000) }, 'search_too_large'],
  [{ ...logs, cursor: '2.abc' }, 'invalid_cursor'],
  [{ channels: ['alerts:*'] }, 'forbidden'],
  [{ ...logs, stream: 'lakelet_alerts' }, 'forbidden'],
  [{ channels: Array.from({ length: 17 }, (_, index) => `logs:${index}`) }, 'too_many_channels'],
])('bad subscription %# is refused, and changes nothing', async (request, code) => {
  const lake = new Lake();
  await lake.log(['a']);
  const tail = await connector(lake)({ channels: ['logs:first'] }, identify({ id: 'a', role: 'viewer' }));
  const before = tail.state;
  await expect(tail.subscribe(request)).rejects.toMatchObject({ code });
  expect(tail.state).toEqual(before);
});

it('a cursor reads back as it was', () => {
  const hex = fc.stringMatching(/^[0-9a-f]{8}$/);
  const after = fc.record({ timeNs: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), row: fc.nat() });
  const fields = { streamId: fc.oneof(hex, fc.constant('')), version: fc.nat(), after };
  const position = fc.record(fields, { requiredKeys: ['streamId', 'version'] });
  const property = fc.property(fc.array(fc.tuple(hex, position)), (entries) => {
    expect(parseCursor(formatCursor(new Map(entries)))).toEqual(new Map(entries));
  });
  fc.assert(property, { seed: 6 });
});

it('any payload is made to fit, and one that fits is left alone', () => {
  const payloads = fc.dictionary(fc.string(), fc.jsonValue({ stringUnit: 'binary' }));
  const property = fc.property(payloads, fc.integer({ min: 20, max: 300 }), (payload, maxBytes) => {
    const size = (value) => Buffer.byteLength(JSON.stringify(value));
    const fitted = fitPayload(payload, maxBytes);
    expect(size(fitted)).toBeLessThanOrEqual(maxBytes);
    expect(fitted === payload).toBe(size(payload) <= maxBytes);
  });
  fc.assert(property, { seed: 6 });
});
