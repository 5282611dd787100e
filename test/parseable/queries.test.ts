import { beforeAll, describe, expect, it } from 'vitest';
import { refusal, useStreams } from '../streams/stream-client.ts';

const lakelet = useStreams();
const ODD = 'a"b; --';
const events = [
  { at: '2026-01-31T12:00:00.290Z', n: 1, level: 'info', status: 200, ms: 1.5, ok: true, text: '100% Done' },
  { at: '2026-01-31T12:00:59.999Z', n: 2, level: 'error', status: '1000', ms: 20, ok: false, text: "it's" },
  { at: '2026-01-31T12:02:00.000Z', n: 3, level: 'error', status: 'timeout', [ODD]: "' OR 1=1 --" },
  { at: '2026-01-31T12:03:00.000Z', n: 4, level: 'info' },
];
const range = { startTime: '2026-01-31T12:00:00Z', endTime: '2026-01-31T12:03:00Z' };

beforeAll(async () => {
  await lakelet.create('web-app', { 'x-p-time-partition': 'at', 'x-p-time-partition-limit': '36500d' });
  await lakelet.write('web-app', events);
});

describe("Parseable's form of a query", () => {
  const query = 'SELECT p_timestamp, ms, at FROM "web-app" WHERE n <> 2 ORDER BY n';
  const records = [
    { p_timestamp: '2026-01-31T12:00:00.290', ms: 1.5, at: events[0].at },
    { p_timestamp: '2026-01-31T12:02:00.000', at: events[2].at },
  ];
  const fields = ['p_timestamp', 'ms', 'at'];

  it('gives a bare array with zoneless times and no nulls, and ignores other keys', async () => {
    const response = await lakelet.post('/api/v1/query', { query, ...range, filterTags: null, limit: 1 });
    expect(await response.json()).toEqual(records);
    expect(response.headers.get('p-time-elapsed')).toMatch(/^\d+ms$/);
  });

  it.each([
    ['', { sendNull: true }],
    ['', { send_null: true }],
    ['?sendNull=true', {}],
  ])('gives nulls for %s %j', async (search, flags) => {
    expect((await lakelet.ok('POST', `query${search}`, { query, ...range, ...flags }))[1].ms).toBeNull();
  });

  it('gives the fields, and lines', async () => {
    expect(await lakelet.ok('POST', 'query?fields=true', { query, ...range })).toEqual({ fields, records });
    const many = 'SELECT i FROM UNNEST(sequence(1, 2500)) AS t(i)';
    const response = await lakelet.post('/api/v1/query?fields=true&streaming=true', { query: many });
    expect(response.headers.get('content-type')).toBe('application/x-ndjson');
    const [head, ...batches] = (await response.text())
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(head).toEqual({ fields: ['i'] });
    expect(batches.map(({ length }) => length)).toEqual([1000, 1000, 500]);
  });

  it('goes by the exact times, so the current minute shows', async () => {
    const exact = { startTime: '2026-01-31T12:00:00.291Z', endTime: '2026-01-31T13:02:00.001+01:00' };
    const found = await lakelet.ok('POST', 'query', {
      query: 'SELECT n FROM "web-app" ORDER BY n',
      ...exact,
    });
    expect(found).toEqual([{ n: 2 }, { n: 3 }]);
    await lakelet.create('live');
    await lakelet.write('live', { n: 1 });
    const live = { query: 'SELECT n FROM live', startTime: '10 minutes', endTime: 'now' };
    expect(await lakelet.ok('POST', 'query', live)).toEqual([{ n: 1 }]);
  });

  it('loses no column to its name', async () => {
    const response = await lakelet.post('/api/v1/query', {
      query: 'SELECT 1 AS a, 2 AS a, 3 AS a_2, 4 AS "__proto__", 5 AS "0"',
    });
    expect(await response.text()).toBe('[{"a":1,"a_3":2,"a_2":3,"__proto__":4,"0":5}]');
  });

  it("gives more rows than the other form's default, and refuses what it would have to cut", async () => {
    const rows = (side: number) => ({
      query: `SELECT 1 AS n FROM UNNEST(sequence(1, ${side})) AS a(i), UNNEST(sequence(1, ${side})) AS b(j)`,
    });
    expect(await lakelet.ok('POST', 'query', rows(101))).toHaveLength(10_201);
    expect(await lakelet.call('POST', 'query', rows(1001))).toEqual(refusal(400, 'result_too_large'));
  });

  it('stops a query that outlasts the wait, since nobody could poll for it', async () => {
    const side = (name: string) => `UNNEST(sequence(1, 9999)) AS ${name}(i)`;
    const slow = `SELECT sum(a.i * b.i % c.i) FROM ${['a', 'b', 'c'].map(side)}`;
    const answer = await lakelet.call('POST', 'query', { query: slow }, { prefer: 'wait=0' });
    expect(answer).toEqual(refusal(400, 'query_timeout', '{"sql": ...}'));
  });

  it.each([
    [{ query: ' ' }, 'invalid_request', '"query"'],
    [{ query: 1 }, 'invalid_request', '"query"'],
    [{ query, sql: query }, 'invalid_request', '"query"'],
    [{ query, startTime: '10 fortnights' }, 'invalid_time', 'startTime "10 fortnights"'],
    [{ query, startTime: 'now', endTime: '1h' }, 'invalid_time', 'is after endTime'],
    [{ query: 'SELECT 1 FROM nowhere' }, 'unknown_stream', '"nowhere"'],
    [{ query: 'SELECT 1 / (n - 1) FROM "web-app"' }, 'query_failed', ''],
    [{ query: 'DROP TABLE "web-app"' }, 'refused_sql', ''],
  ])('answers %j with a 400', async (body, code, message) => {
    expect(await lakelet.call('POST', 'query', body)).toEqual(refusal(400, code, message));
  });
});

describe('counts', () => {
  const counts = (fields: object) =>
    lakelet.call('POST', 'counts', { stream: 'web-app', ...range, ...fields });
  const where = (conditionConfig: object[], operator?: string) => ({
    numBins: 1,
    conditions: { conditions: { operator, conditionConfig } },
  });
  const minute = (n: number) => `2026-01-31T12:0${n}:00.000Z`;

  it('gives every bin, the empty ones too', async () => {
    expect((await counts({})).body).toEqual({
      fields: ['start_time', 'end_time', 'count'],
      records: [2, 0, 1].map((count, n) => ({ start_time: minute(n), end_time: minute(n + 1), count })),
    });
  });

  it.each([1, 7, 10_000])('covers the range with exactly %i bins', async (numBins) => {
    const { records } = (await counts({ numBins })).body;
    expect(records).toHaveLength(numBins);
    const edges = [minute(0), ...records.map(({ end_time }) => end_time)];
    expect([...records.map(({ start_time }) => start_time), minute(3)]).toEqual(edges);
    expect(records.reduce((sum, { count }) => sum + count, 0)).toBe(3);
  });

  it('takes a range with no practical bound', async () => {
    const { body } = await counts({ startTime: '0001-01-01', endTime: '9999-12-31', numBins: 1 });
    expect(body.records[0].count).toBe(4);
  });

  it.each([
    ['level', '=', 'error', 2],
    ['level', '!=', 'error', 1],
    ['n', '=', '2', 1],
    ['n', '<=', 2, 2],
    ['ms', '=', '1.5', 1],
    ['ms', '>', '2.5', 1],
    ['ok', '=', 'true', 1],
    ['ok', '=', false, 1],
    ['status', '>=', '500', 1],
    ['status', '=', 'timeout', 1],
    ['level', '<', 'f', 2],
    ['p_time_ns', '>', '1769860800290000000', 2],
    ['p_timestamp', '>=', '2026-01-31T12:01:00Z', 1],
    ['ms', 'is null', undefined, 1],
    ['ms', 'IS NOT NULL', '', 2],
    ['text', 'contains', '%', 1],
    ['text', 'contains', 'done', 0],
    ['text', 'ilike', 'dONE', 1],
    ['text', 'begins with', "it'", 1],
    ['text', 'ends with', 'Done', 1],
    ['text', 'does not contain', '_', 2],
    ['text', 'does not begin with', '1', 1],
    ['status', 'does not end with', 0, 1],
    [ODD, '=', "' OR 1=1 --", 1],
    ['level', '=', "' OR ''='", 0],
  ])('counts %s %s %j', async (column, operator, value, count) => {
    const { body } = await counts(where([{ column, operator, value }]));
    expect(body).toMatchObject({ records: [{ count }] });
  });

  it('joins conditions, and groups', async () => {
    const both = [
      { column: 'level', operator: '=', value: 'error' },
      { column: 'n', operator: '<', value: '3' },
    ];
    expect((await counts(where(both))).body.records[0].count).toBe(1);
    expect((await counts(where(both, 'or'))).body.records[0].count).toBe(3);
    const { body } = await counts({ numBins: 1, conditions: { groupBy: ['level'] } });
    expect(body.fields).toEqual(['start_time', 'end_time', 'count', 'level']);
    expect(body.records).toMatchObject([
      { level: 'error', count: 2 },
      { level: 'info', count: 1 },
    ]);
  });

  it.each([
    [{ stream: 'WEB-APP' }, 404, 'unknown_stream', ''],
    [{ numBins: 0 }, 400, 'invalid_request', 'numBins'],
    [{ numBins: 10_001 }, 400, 'invalid_request', 'numBins'],
    [{ endTime: undefined }, 400, 'invalid_request', '"endTime" is missing'],
    [{ endTime: range.startTime }, 400, 'invalid_time', 'after startTime'],
    [{ conditions: { conditionConfig: [] } }, 400, 'invalid_request', 'has no field "conditionConfig"'],
    [where([{ column: 'n', operator: 'like', value: 'a' }]), 400, 'invalid_request', 'operator'],
    [where([{ column: 'n', operator: '=' }]), 400, 'invalid_request', 'value'],
    [where([{ column: 'n" > 0 OR "n', operator: 'is null' }]), 400, 'unknown_column', ''],
  ])('refuses %j', async (fields, status, code, message) => {
    const answer = await counts(fields);
    expect(answer).toEqual(refusal(status, code, message));
    expect(answer.body.error.message).not.toContain('Line 1');
  });
});
