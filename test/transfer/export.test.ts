import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fileOf, newFolder } from './read.ts';
import { requestOf } from './requests.ts';
import { proxyTo, useScene } from './scene.ts';

const scene = useScene();
const linesOf = (text: string) => text.split('\n').slice(0, -1);
const ingest = async (stream: string, body: string) => {
  const response = await scene.server.request('/api/v1/ingest', {
    method: 'POST',
    headers: { 'x-p-stream': stream },
    body,
  });
  expect(response.status).toBe(200);
  await scene.server.drained();
};

/** Every value as text with its type, and keys in order, so that two events compare digit for digit. */
function exact(line: string) {
  const tagged = line.replace(/"(?:[^"\\]|\\.)*"|-?Infinity|NaN|-?\d[\d.e+-]*/g, (token) => {
    if (token.startsWith('"')) return token;
    return /^-?\d+$/.test(token)
      ? `"int ${token}"`
      : `"double ${Object.is(Number(token), -0) ? '-0' : Number(token)}"`;
  });
  const sorted = (_: string, value: unknown) =>
    value?.constructor === Array || typeof value !== 'object' || !value
      ? value
      : Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  return JSON.stringify(JSON.parse(tagged), sorted);
}

const key = fc.oneof(
  fc.constantFrom(
    'a',
    'A',
    'a.b',
    'a_b',
    'b',
    '',
    '__proto__',
    'p_timestamp',
    'p_extra',
    'file_row_number',
    '$bytes',
    '$double',
    '$$double',
    '$resource',
  ),
  fc.string({ unit: 'grapheme', maxLength: 4 }),
);
const objectOf = (value: fc.Arbitrary<string>) =>
  fc
    .uniqueArray(fc.tuple(key, value), { selector: ([name]) => name, maxLength: 5 })
    .map((members) => members.map(([name, json]) => `${JSON.stringify(name)}:${json}`));
const { value } = fc.letrec<{ value: string }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      'null',
      'true',
      'false',
      '1.0',
      '-0.0',
      'NaN',
      '-Infinity',
      '""',
      '"\ufeff\\u0000"',
      '"NaN"',
    ),
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number.toExponential()),
    fc.string({ unit: 'grapheme' }).map((text) => JSON.stringify(text)),
    fc.array(tie('value'), { maxLength: 3 }).map((items) => `[${items}]`),
    objectOf(tie('value')).map((members) => `{${members}}`),
  ),
}));
const time = fc
  .tuple(fc.constantFrom('1970-01-01', '2024-02-29'), fc.nat(999))
  .map(([day, n]) => `"$p_timestamp":"${day}T00:00:00.${n + 1000}00001Z"`.replace('.1', '.0'));

describe('export and then import', () => {
  it('give back any JSON events, with their times, also past the column cap', async () => {
    const event = fc.tuple(time, objectOf(value)).map(([stated, members]) => `{${[stated, ...members]}}`);
    const events = fc.sample(event, { seed: 4, numRuns: 1500 });
    await ingest('any', events.join('\n'));
    expect((await scene.rows('SELECT count(p_extra) FROM "any"'))[0][0]).toBeGreaterThan(50);
    const file = join(newFolder(), 'any.jsonl.gz');
    await scene.output('export', '-s', 'any', '-o', file);
    expect(
      linesOf(gunzipSync(readFileSync(file)).toString())
        .map(exact)
        .sort(),
    ).toEqual(events.map(exact).sort());
    expect((await scene.run(['import', file, '-s', 'copy'])).stderr).not.toContain('arrival');
    await scene.server.drained();
    expect(
      linesOf(await scene.output('export', '-s', 'copy'))
        .map(exact)
        .sort(),
    ).toEqual(events.map(exact).sort());
  });

  it.each([
    ['logs', 'otlp'],
    ['traces', 'protobuf'],
    ['metrics', 'otlp'],
  ])('give the same rows of %s, as %s', async (signal, format) => {
    await scene.server.post(`/v1/${signal}`, requestOf(signal, 1200));
    await scene.server.drained();
    const file = join(newFolder(), 'out');
    await scene.output('export', '-s', signal, '-f', format, '-o', file);
    await scene.output('import', file, '-s', `${signal}_copy`);
    const rows = await scene.rows(`SELECT * FROM ${signal} ORDER BY n`);
    expect(rows).toHaveLength(1200);
    expect(await scene.rows(`SELECT * FROM ${signal}_copy ORDER BY n`)).toEqual(rows);
  });
});

describe('an export', () => {
  it('has a time range, and gives either kind of stream in either format', async () => {
    await scene.server.post('/v1/logs', requestOf('logs', 5), { 'x-p-stream': 'ranged' });
    await ingest('plain', '{"$p_timestamp":"2024-03-05T10:00:00Z","body":1}');
    const range = [
      '--start-time',
      '2024-03-05T10:00:01.000000008Z',
      '--end-time',
      '2024-03-05T10:00:02.000000015Z',
    ];
    expect(JSON.parse(await scene.output('export', '-s', 'ranged', '-f', 'json', ...range))).toEqual({
      $p_timestamp: '2024-03-05T10:00:01.000000008Z',
      service_name: 'shop',
      severity_number: 9,
      body: 'line 1',
      scope_name: 'cart',
      scope_version: '2',
      attributes: { n: 1, odd: 1, map: { list: ['a'] } },
      resource: { 'service.name': 'shop' },
    });
    const { resourceLogs } = JSON.parse(await scene.output('export', '-s', 'plain', '-f', 'otlp'));
    expect(resourceLogs[0].scopeLogs[0].logRecords).toEqual([
      { timeUnixNano: '1709632800000000000', attributes: [{ key: 'body', value: { intValue: '1' } }] },
    ]);
  });

  /** Rows that do not compress, so that each call makes a file of more than a page. */
  const write = (stream: string, first: number, count = 2500) =>
    ingest(
      stream,
      Array.from({ length: count }, (_, n) =>
        JSON.stringify({ n: first + n, pad: randomBytes(1500).toString('base64') }),
      ).join('\n'),
    );

  it('has each row once, in pages that fit Lambda, while the table is written to and compacted', async () => {
    await write('busy', 0);
    await write('busy', 2500);
    const sizes = [];
    const url = await proxyTo(scene.server.url, async (post, forward) => {
      if (post === 2) {
        await write('busy', 5000, 10);
        expect((await scene.server.post('/api/v1/logstream/busy/compact', {})).status).toBe(200);
        expect(
          (await (await scene.server.request('/api/v1/logstream/busy/export')).json()).files,
        ).toHaveLength(1);
      }
      const answer = await forward();
      sizes.push(Number(answer.headers.get('content-length')));
      return answer;
    });
    const { stdout, stderr } = await scene.run(['export', '-s', 'busy'], { url });
    expect(stderr).toBe('');
    expect(
      linesOf(stdout)
        .map((line) => JSON.parse(line).n)
        .sort((a, b) => a - b),
    ).toEqual([...Array(5000).keys()]);
    expect(sizes.length).toBeGreaterThan(2);
    expect(Math.max(...sizes)).toBeLessThan(4 * 2 ** 20);
  });

  it('fails, and leaves no file, when the stream is replaced meanwhile', async () => {
    await write('gone', 0);
    const url = await proxyTo(scene.server.url, async (post, forward) => {
      if (post === 2) {
        await scene.server.request('/api/v1/logstream/gone', { method: 'DELETE' });
        await write('gone', 0, 1);
      }
      return forward();
    });
    const folder = newFolder();
    const { status, stderr } = await scene.run(['export', '-s', 'gone', '-o', join(folder, 'out')], { url });
    expect(stderr).toMatch(/deleted and made again.*discarded/);
    expect([status, readdirSync(folder)]).toEqual([1, []]);
  });

  it('reads only files that the table names', async () => {
    await ingest('small', '{"n":1}');
    const { stream_id } = await (await scene.server.request('/api/v1/logstream/small/export')).json();
    const response = await scene.server.post('/api/v1/logstream/small/export', {
      stream_id,
      format: 'json',
      files: [fileOf('{}')],
    });
    expect([response.status, (await response.json()).error.code]).toEqual([410, 'export_expired']);
  });
});
