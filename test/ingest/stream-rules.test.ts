import { describe, expect, it } from 'vitest';
import { useJsonServer } from './json-server.ts';

const newStream = useJsonServer();
const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString();
const byTime = { 'x-p-time-partition': 'at' };

function otlpLogs(...records: { time?: string; at?: string }[]) {
  const logRecords = records.map(({ time = daysAgo(0), at }) => ({
    timeUnixNano: `${Date.parse(time)}000000`,
    attributes: at ? [{ key: 'at', value: { stringValue: at } }] : [],
  }));
  return { resourceLogs: [{ scopeLogs: [{ logRecords }] }] };
}

describe.concurrent('a time partition', () => {
  it('dates rows by the field, in any order and spelling, and keeps the field', async () => {
    const { send, select } = newStream();
    const [early, late] = [daysAgo(20), daysAgo(2)];
    await send([{ at: late }, { at: Date.parse(early) }], byTime);
    const rows = await select('p_date, to_unixtime(p_timestamp), at', 'ORDER BY 1');
    expect(rows).toEqual([
      [early.slice(0, 10), Date.parse(early) / 1000, String(Date.parse(early))],
      [late.slice(0, 10), Date.parse(late) / 1000, late],
    ]);
  });

  it('is not there without the header: JSON goes by arrival', async () => {
    const { send, select } = newStream();
    await send({ at: daysAgo(20) });
    expect(await select("p_timestamp > now() - INTERVAL '1' DAY")).toEqual([[true]]);
  });

  it.for([
    [{}, 'Event 2 has no "at"'],
    [{ at: null }, 'Event 2 has no "at"'],
    [{ at: '-' }, 'Event 2 has "at" "-", which is not a time'],
    [{ at: daysAgo(31) }, 'older than the limit of 30d'],
    [{ at: daysAgo(-400) }, 'more than a year in the future'],
  ])('refuses the whole batch for case %#, on both JSON routes', async ([event, message]) => {
    const { name, create, send, select } = newStream();
    await create(byTime);
    for (const path of ['/api/v1/ingest', `/api/v1/logstream/${name}`]) {
      const answer = await send([{ at: daysAgo(1) }, event], { 'x-p-time-partition-limit': '999d' }, path);
      expect(answer).toMatchObject({ status: 400, message: expect.stringContaining(message) });
    }
    expect(await select('count(*)')).toEqual([[0]]);
  });

  it('has a limit with no ceiling', async () => {
    const { send, select } = newStream();
    await send(
      { at: '1999-12-31T23:59:59.999999999Z' },
      { ...byTime, 'x-p-time-partition-limit': `${'9'.repeat(30)}d` },
    );
    expect(await select('p_date, p_time_ns')).toEqual([['1999-12-31', '946684799999999999']]);
  });

  it.for(['/v1/logs', '/api/v1/ingest/v1/logs'])(
    "holds for OTLP at %s, which keeps the record's own time",
    async (path) => {
      const { create, send, select } = newStream();
      await create(byTime);
      const [time, at] = [daysAgo(0), daysAgo(9)];
      expect(await send(otlpLogs({ at }, {}), {}, path)).toMatchObject({
        status: 400,
        message: expect.stringContaining('Event 2 has no'),
      });
      expect((await send(otlpLogs({ time, at }), {}, path)).status).toBe(200);
      expect(await select('p_date, time_unix_nano')).toEqual([
        [at.slice(0, 10), `${Date.parse(time)}000000`],
      ]);
    },
  );

  it("on OTLP's own time only sets a limit", async () => {
    const { send } = newStream();
    const headers = { 'x-p-time-partition': 'time_unix_nano' };
    expect((await send(otlpLogs({ time: daysAgo(3) }), headers, '/v1/logs')).status).toBe(200);
    expect((await send(otlpLogs({ time: daysAgo(40) }), {}, '/v1/logs')).message).toContain(
      'older than the limit',
    );
  });

  it('cannot be swapped for another field by a request', async () => {
    const { create, send } = newStream();
    await create(byTime);
    expect((await send({ at: daysAgo(1), on: daysAgo(1) }, { 'x-p-time-partition': 'on' })).code).toBe(
      'wrong_time_partition',
    );
  });
});

describe.concurrent('a static schema', () => {
  async function withSchema() {
    const stream = newStream();
    const types = { n: 'int', x: 'double', a_b: 'string', on: 'datetime', tags: 'string_list' };
    const fields = Object.entries(types).map(([name, data_type]) => ({ name, data_type }));
    await stream.create({ 'x-p-static-schema-flag': 'true' }, { fields });
    return stream;
  }

  it('takes events with some of its fields, in the declared types', async () => {
    const { send, select } = await withSchema();
    await send('[{"n":2.0,"x":3,"a":{"b":"nested"}},{"n":null,"a_b":"flat","tags":["t"]}]');
    expect(await select('n, x / 2, a_b, "on", tags', 'ORDER BY a_b')).toEqual([
      [null, null, 'flat', null, '["t"]'],
      [2, 1.5, 'nested', null, null],
    ]);
  });

  it.for([
    ['{"other":1}', 'has "other", which'],
    ['{"n":"1"}', 'says int'],
    ['{"n":1.5}', 'says int'],
    ['{"x":9007199254740993}', 'says double'],
    ['{"on":"soon"}', 'says datetime'],
    ['{"tags":[1]}', 'says string_list'],
    ['{"a":{"b":"x"},"a_b":"y"}', 'in two spellings'],
  ])('refuses %s', async ([event, message]) => {
    const { send } = await withSchema();
    expect(await send(`{"n":1}\n${event}`)).toMatchObject({
      status: 400,
      message: expect.stringMatching(`^Event 2 .*${message}`),
    });
  });
});

it('takes the same OTLP body under other header fields for another request', async () => {
  const { send, select } = newStream();
  const body = otlpLogs({});
  for (const env of ['a', 'b', 'a']) await send(body, { 'x-p-env': env }, '/v1/logs');
  expect(await select('env', 'ORDER BY 1')).toEqual([['a'], ['b']]);
});

it("partitions by a header's field, and refuses an event with no value for a partition", async () => {
  const { send, select } = newStream();
  await send({ a: 1 }, { 'x-p-custom-partition': 'env', 'x-p-env': 'prod' });
  expect((await send([{ env: 'dev' }, { a: 2 }])).message).toContain('Event 2 has no value for "env"');
  expect(await select('a', "WHERE env = 'prod'")).toEqual([[1]]);
});

it('takes history by X-Lakelet-Time-Field, and then live events that lack the field', async () => {
  const { send, select } = newStream();
  await send({ at: '2001-02-03T04:05:06Z' }, { 'x-lakelet-time-field': 'at' });
  expect((await send({ live: true })).status).toBe(200);
  expect(await select("live, p_date = '2001-02-03'", 'ORDER BY p_date')).toEqual([
    [null, true],
    [true, false],
  ]);
});
