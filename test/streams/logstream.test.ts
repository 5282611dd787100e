import { readdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { logsRequest } from '../support/server-logs.ts';
import { DAY, refusal, useStreams } from './stream-client.ts';

const lakelet = useStreams();
const isStatic = { 'x-p-static-schema-flag': 'true' };
const update = { 'x-p-update-stream': 'true' };
const fieldsOf = (types: object) => ({
  fields: Object.entries(types).map(([name, data_type]) => ({ name, data_type })),
});
const typesIn = ({ fields }) => Object.fromEntries(fields.map(({ name, data_type }) => [name, data_type]));
const info = (name: string) => lakelet.ok('GET', `logstream/${name}/info`);
const names = async () => (await lakelet.ok('GET', 'logstream')).map(({ name }) => name);
const iso = (time: number) => new Date(time).toISOString();
const timestamp = { Timestamp: ['Millisecond', null] };
const builtIn = { p_timestamp: timestamp, p_time_ns: 'Int64', p_date: 'Utf8', p_extra: 'Utf8' };

async function dataFiles(stream: string) {
  const paths = await readdir(join(lakelet.dataDir, 'tables'), { recursive: true });
  return paths.filter((path) => path.startsWith(`${stream}-`) && /p_date=.*\.parquet$/.test(path));
}

describe('creating', () => {
  it('makes a stream once', async () => {
    expect(await lakelet.create('once')).toBe('Log stream created');
    expect(await lakelet.ok('GET', 'logstream')).toContainEqual({ name: 'once' });
    expect(await lakelet.call('PUT', 'logstream/once')).toEqual(refusal(400, 'stream_exists'));
  });

  it('lets exactly one of several racing requests win', async () => {
    const answers = await Promise.all([1, 2, 3, 4].map(() => lakelet.call('PUT', 'logstream/raced')));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400]);
  });

  it.each([
    ['none', {}, 200, 'otel-logs'],
    ['logs', { 'x-p-telemetry-type': 'logs' }, 200, 'otel-logs'],
    ['source', { 'x-p-log-source': 'OTEL-logs' }, 200, 'otel-logs'],
    ['json', { 'x-p-log-source': 'json' }, 400, 'json'],
    ['traces', { 'x-p-telemetry-type': 'traces' }, 400, 'otel-traces'],
  ])('settles what a stream holds by its headers, or else its first write: %s', async (...row) => {
    const [label, headers, status, format] = row;
    const name = `kind-${label}`;
    await lakelet.create(name, headers);
    expect((await lakelet.post('/v1/logs', logsRequest(['a']), { 'x-p-stream': name })).status).toBe(status);
    expect((await info(name)).logSource[0].log_source_format).toBe(format);
  });

  it.each([
    [{ 'x-p-time-partition-limit': '0d' }, undefined, 'number of days'],
    [{ 'x-p-custom-partition': 'a,b,c,d' }, undefined, 'up to 3'],
    [{ 'x-p-telemetry-type': 'profiles' }, undefined, '"profiles"'],
    [{ 'x-p-log-source': 'otel-log' }, undefined, '"otel-log"'],
    [{ 'x-p-log-source': 'otel-logs', 'x-p-telemetry-type': 'traces' }, undefined, 'does not go with'],
    [{ 'x-p-static-schema-flag': 'yes' }, undefined, 'true or false'],
    [isStatic, undefined, '"fields" is missing'],
    [isStatic, '{', 'not valid JSON'],
    [isStatic, fieldsOf({ a: 'text' }), 'fields[0].data_type'],
    [isStatic, fieldsOf({ '': 'int' }), 'fields[0].name'],
    [isStatic, fieldsOf({ p_timestamp: 'datetime' }), 'has this column already'],
    [isStatic, { fields: [0, 1].map(() => ({ name: 'a', data_type: 'int' })) }, '"a" comes twice'],
    [{ ...isStatic, 'x-p-time-partition': 'at' }, fieldsOf({ a: 'int' }), '"at", which its schema lacks'],
  ])('refuses %j with %j', async (headers, body, message) => {
    const answer = await lakelet.call('PUT', 'logstream/refused', body, headers);
    expect(answer).toEqual(refusal(400, expect.any(String), message));
    expect(await names()).not.toContain('refused');
  });

  it.each(['a%20b', 'a%2Fb', 'a.b', 'x'.repeat(121)])('refuses the name %s', async (name) => {
    expect(await lakelet.call('PUT', `logstream/${name}`)).toEqual(refusal(400, 'invalid_stream_name'));
  });

  it('keeps names apart that differ only by case or punctuation, in keys that differ by more', async () => {
    const alike = ['web-app', 'web_app', 'Web-App', 'WEB_APP', 'web__app', 'wéb-app'];
    for (const name of alike) await lakelet.create(name);
    await Promise.all(alike.map((name) => lakelet.write(name, { name })));
    const paths = await readdir(lakelet.dataDir, { recursive: true });
    expect(new Set(paths.map((path) => path.toLowerCase())).size).toBe(paths.length);
    await lakelet.ok('DELETE', 'logstream/Web-App');
    expect((await lakelet.call('GET', 'logstream/Web-App/stats')).status).toBe(404);
    for (const name of alike.filter((each) => each !== 'Web-App'))
      expect((await lakelet.query(`SELECT name FROM "${name}"`)).rows).toEqual([[name]]);
  });
});

describe('a batch spread over 90 days', () => {
  const times = Array.from({ length: 90 }, (_, day) => Date.now() - ((day * 37) % 90) * DAY);
  const events = times.map((time) => ({ at: iso(time) }));

  it('lands in the right partitions of a 120d stream', async () => {
    await lakelet.create('history', { 'x-p-time-partition': 'at', 'x-p-time-partition-limit': '120d' });
    await lakelet.write('history', events);
    const { rows } = await lakelet.query('SELECT p_date, p_timestamp, at FROM history ORDER BY at');
    const sorted = events.map(({ at }) => at).sort();
    expect(rows).toEqual(sorted.map((at) => [at.slice(0, 10), at, at]));
    const folders = (await dataFiles('history')).map((path) => /p_date=([\d-]+)/.exec(path)?.[1]);
    expect(folders.sort()).toEqual(sorted.map((at) => at.slice(0, 10)));
    expect(await info('history')).toMatchObject({ firstEventAt: sorted[0], latestEventAt: sorted[89] });
  });

  it('is refused whole by a default one, until its limit is raised', async () => {
    await lakelet.create('recent', { 'x-p-time-partition': 'at' });
    const answer = await lakelet.call('POST', 'logstream/recent', events);
    expect(answer).toEqual(refusal(400, expect.any(String), 'older than the limit of 30d'));
    expect(answer.body.error.message).toMatch(/^Event 2 /);
    await lakelet.drained();
    expect((await lakelet.query('SELECT count(*) FROM recent')).rows).toEqual([[0]]);
    await lakelet.create('recent', { ...update, 'x-p-time-partition-limit': '120d' });
    await lakelet.ok('POST', 'logstream/recent', events.slice(0, 3));
  });
});

it('updates the limit and the custom partition, and never the time field', async () => {
  const change = (headers = {}) => lakelet.call('PUT', 'logstream/changed', '', { ...update, ...headers });
  expect(await change()).toEqual(refusal(404, 'unknown_stream'));
  await lakelet.create('changed', { 'x-p-time-partition': 'at', 'x-p-custom-partition': 'os' });
  await change({ 'x-p-time-partition-limit': '45d', 'x-p-time-partition': 'at' });
  expect(await info('changed')).toMatchObject({ timePartitionLimit: '45', customPartition: 'os' });
  await change({ 'x-p-custom-partition': 'level, os' });
  const before = await info('changed');
  expect(before).toMatchObject({
    timePartition: 'at',
    timePartitionLimit: '45',
    customPartition: 'level,os',
  });
  for (const headers of [{ 'x-p-time-partition': 'other' }, { 'x-p-custom-partition': 'at' }, isStatic])
    expect(await change(headers)).toEqual(refusal(400, 'invalid_header'));
  expect(await info('changed')).toEqual(before);
  await change();
  expect(await info('changed')).toEqual({ ...before, customPartition: undefined });
});

describe('schemas', () => {
  it('shows and queries declared fields before any data, and the same after', async () => {
    const declared = { userId: 'int', ratio: 'float', seen: 'datetime', tags: 'string_list', ok: 'boolean' };
    await lakelet.create('typed', isStatic, fieldsOf(declared));
    const schema = await lakelet.ok('GET', 'logstream/typed/schema');
    expect(typesIn(schema)).toEqual({
      ...builtIn,
      ...{ userid: 'Int64', ratio: 'Float64', seen: timestamp, ok: 'Boolean' },
      tags: { List: expect.objectContaining({ name: 'item', data_type: 'Utf8' }) },
    });
    expect(schema.fields.at(-1)).toEqual({
      ...{ name: 'userid', data_type: 'Int64', nullable: true, dict_id: 0, dict_is_ordered: false },
      metadata: { 'lakelet.key': 'userId' },
    });
    const sql = 'SELECT * FROM typed WHERE "userId" > 1';
    const empty = await lakelet.query(sql);
    expect(empty.rows).toEqual([]);
    await lakelet.write('typed', { userId: 2 });
    expect(await lakelet.query(sql)).toMatchObject({ columns: empty.columns, total_rows: 1 });
    expect(await lakelet.ok('GET', 'logstream/typed/schema')).toEqual(schema);
    expect((await info('typed')).staticSchemaFlag).toBe('true');
    expect((await lakelet.call('POST', 'logstream/typed', { other: 1 })).status).toBe(400);
  });

  it('detects the fields that events then get, one for each key', async () => {
    const events = [
      { a: { b: 1 }, status: 503, load: 1, list: [1], none: null },
      { status: 'timeout', load: 0.5, on: true },
    ];
    const detected = typesIn(await lakelet.ok('POST', 'logstream/schema/detect', events));
    const expected = {
      a_b: 'Int64',
      status: 'Utf8',
      load: 'Float64',
      list: 'Utf8',
      none: 'Utf8',
      on: 'Boolean',
    };
    expect(detected).toEqual(expected);
    await lakelet.create('loose', { 'x-p-custom-partition': 'status' });
    await lakelet.write('loose', events);
    expect(typesIn(await lakelet.ok('GET', 'logstream/loose/schema'))).toEqual({ ...builtIn, ...detected });
  });

  it.each(['', '[]', '{"a":', '[1]', `{"a":${'['.repeat(500)}${']'.repeat(500)}}`])(
    'refuses sample %#',
    async (sample) =>
      expect((await lakelet.call('POST', 'logstream/schema/detect', sample)).status).toBe(400),
  );
});

it('counts the rows and bytes that are stored, by day, and those that were deleted', async () => {
  const [today, earlier] = [iso(Date.now()), iso(Date.now() - 2 * DAY)];
  await lakelet.create('counted', { 'x-p-time-partition': 'at' });
  await lakelet.write('counted', [{ at: today }, { at: earlier }, { at: earlier }]);
  const [old, recent] = await Promise.all(
    (await dataFiles('counted'))
      .sort()
      .map(async (path) => (await stat(join(lakelet.dataDir, 'tables', path))).size),
  );
  const stats = (search = '') => lakelet.call('GET', `logstream/counted/stats${search}`);
  const sizes = { size: old + recent, lifetime_size: old + recent, deleted_size: 0 };
  expect((await stats()).body).toEqual({
    stream: 'counted',
    time: expect.stringMatching(/^20.*Z$/),
    ingestion: { count: 3, lifetime_count: 3, deleted_count: 0, ...sizes, format: 'json' },
    storage: { ...sizes, format: 'parquet' },
  });
  expect((await stats(`?date=${earlier.slice(0, 10)}`)).body).toEqual({
    events: 2,
    ingestion: old,
    storage: old,
  });
  expect((await stats('?date=2001-01-01')).body.events).toBe(0);
  expect(await stats('?date=2026-02-30')).toEqual(refusal(400, 'invalid_time'));
  await lakelet.ok('POST', 'logstream/counted/delete', { where: 'at = ?', params: [earlier] });
  expect((await stats()).body).toMatchObject({
    ingestion: { count: 1, lifetime_count: 3, deleted_count: 2 },
    storage: { size: recent, lifetime_size: old + recent, deleted_size: old },
  });
});

it('deletes a stream with its settings and its queued batches, and starts the name afresh', async () => {
  await lakelet.create('gone', isStatic, fieldsOf({ old: 'int' }));
  await lakelet.write('gone', { old: 1 });
  await lakelet.ok('POST', 'logstream/gone', { old: 2 });
  await lakelet.ok('DELETE', 'logstream/gone');
  await lakelet.drained();
  expect(await names()).not.toContain('gone');
  for (const [method, path] of [
    ['DELETE', ''],
    ['POST', ''],
    ['GET', '/info'],
    ['GET', '/retention'],
  ])
    expect(await lakelet.call(method, `logstream/gone${path}`)).toEqual(refusal(404, 'unknown_stream'));
  await expect(lakelet.query('SELECT 1 FROM gone')).rejects.toThrow('unknown_stream');
  await lakelet.create('gone');
  expect(typesIn(await lakelet.ok('GET', 'logstream/gone/schema'))).toEqual(builtIn);
  await lakelet.write('gone', { fresh: 3 });
  expect((await lakelet.query('SELECT fresh FROM gone')).rows).toEqual([[3]]);
});

it('tells a key that is limited to some streams nothing about the others', async () => {
  await lakelet.create('mine');
  const { key } = await (
    await lakelet.post('/api/v1/keys', { name: 'k', role: 'admin', streams: ['mine'] })
  ).json();
  const range = { startTime: '1h', endTime: 'now' };
  const requests = [
    ['GET', 'logstream'],
    ...['schema', 'info', 'stats', 'stats?date=bad'].map((view) => ['GET', `logstream/mines/${view}`]),
    ['PUT', 'logstream/mines'],
    ['PUT', 'logstream/mines', '', { 'x-p-time-partition-limit': 'bad' }],
    ['PUT', 'logstream/mines', '', update],
    ['PUT', 'logstream/mines', '', { ...update, 'x-p-time-partition': 'other' }],
    ['DELETE', 'logstream/mines'],
    ['POST', 'counts', { stream: 'mines', ...range }],
    ['POST', 'counts', { stream: 'mines', ...range, startTime: 'bad' }],
    ...['mines', 'MINES', 'miness'].map((name) => ['POST', 'query', { query: `SELECT 1 FROM ${name}` }]),
  ];
  const ask = () =>
    Promise.all(
      requests.map(([method, path, body, headers]) =>
        lakelet.call(method, path, body, { ...headers, authorization: `Bearer ${key}` }),
      ),
    );
  const whileAbsent = await ask();
  expect(whileAbsent[0].body).toEqual([{ name: 'mine' }]);
  expect(whileAbsent.slice(1).filter(({ status }) => status < 400 || status === 401)).toEqual([]);
  await lakelet.create('mines');
  expect(await ask()).toEqual(whileAbsent);
  await writeFile(join(lakelet.dataDir, 'streams/mines.json'), '{');
  expect(await ask()).toEqual(whileAbsent);
});

it('says what it is', async () => {
  expect(await lakelet.ok('GET', 'about')).toMatchObject({
    name: 'lakelet',
    version: expect.stringMatching(/^v\d+\.\d+\.\d+/),
    store: { type: 'Local drive' },
  });
});
