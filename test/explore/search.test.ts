import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { searchCondition } from '../../shared/explore/search-condition.ts';
import { compileQuery } from '../../shared/sql/compile-query.ts';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import { ColumnNames } from '../../shared/table/column-names.ts';
import { useScene } from './scene.ts';
import { logsRequest, traceId } from './telemetry.ts';

const scene = useScene();

/** Each log's time is its number here. */
const logs = [
  {
    body: 'Payment FAILED: card declined',
    severityNumber: 17,
    attributes: { status: 503, 'user.id': 'ann', tags: ['a', 7] },
  },
  { body: 'payment accepted', severityNumber: 9, attributes: { status: '200', 'user.id': 'bob', ok: true } },
  {
    body: 'GET http://shop/cart?x=1 retries=3',
    severityText: 'Warning',
    service: 'web',
    attributes: { status: 'timeout' },
  },
  {
    body: '100% of a_b in C:\\temp, said "main()"',
    service: 'web',
    resource: { 'host.name': 'web-1' },
    attributes: { ratio: 0.5 },
  },
  {
    body: "1000 of aXb'; DROP TABLE logs --",
    traceId: traceId(0xabc),
    attributes: { level: 'own', 'two words': 'x y', ratio: -1 },
  },
].map((log, time) => ({ ...log, time }));

async function found(q: string, stream?: string) {
  const page = await scene.get('/api/v1/logs', { q, stream, sort: 'oldest' });
  return page.logs.map((log) => log.attributes.n ?? new Date(log.time).getUTCMilliseconds()).join('');
}

beforeAll(() => scene.send('logs', logsRequest(logs)));

it.each([
  ['', '01234'],
  ['*', '01234'],
  ['payment', '01'],
  ['PAYMENT declined', '0'],
  ['payment AND declined', '0'],
  ['"card declined"', '0'],
  ['"declined card"', ''],
  ['pay*clined', '0'],
  ['"pay*clined"', ''],
  ['payment -failed', '1'],
  ['NOT payment', '234'],
  ['accepted OR cart', '12'],
  ['payment failed OR cart', '02'],
  ['payment (failed OR cart)', '0'],
  ['-(failed OR cart)', '134'],
  ['100%', '3'],
  ['a_b', '3'],
  ['C:\\temp', '3'],
  ['main()', '3'],
  [JSON.stringify('said "main()"'), '3'],
  [JSON.stringify('{"a":1} OR payment OR b'), ''],
  ["'; DROP", '4'],
  ['http://shop/cart?x=1', '2'],
  ['retries=3', '2'],
  ['failed: card', '0'],
  ['service:web', '23'],
  ['service_name=web', '23'],
  ['service != web', '014'],
  ['Service:W*', '23'],
  ['service:we', ''],
  ['user.id:(ann OR bob)', '01'],
  ['user_id:ann', '0'],
  ['-user.id:ann', '1234'],
  ['user.id:*', '01'],
  ['-user.id:*', '234'],
  ['host.name:web-1', '3'],
  ['resource.host.name:web-1', '3'],
  ['attributes.host.name:web-1', ''],
  ['"two words":"x y"', '4'],
  ['status:503', '0'],
  ['status:200', '1'],
  ['status:timeout', '2'],
  ['status>=200', '01'],
  ['status:>200', '0'],
  ['status < 1000', '01'],
  ['status:5*', '0'],
  ['ratio<1', '34'],
  ['ratio:(-1 OR 0.5)', '34'],
  ['ratio:half', ''],
  ['ratio<99999999999999999999999999999999999999999', '34'],
  ['ok:TRUE', '1'],
  ['tags:a', '0'],
  ['tags:7', '0'],
  ['level:error', '0'],
  ['level:WARNING', '2'],
  ['level>=warn', '02'],
  ['level<warn', '1'],
  ['-level:*', '34'],
  ['attributes.level:own', '4'],
  ['body:payment', '01'],
  ['body=payment', ''],
  ['body="payment accepted"', '1'],
  [traceId(0xabc).toUpperCase(), '4'],
  ['absent:"x"', ''],
  ['-absent:*', '01234'],
  ['"card decl', '0'],
  ['(payment OR', '01'],
  [') OR payment AND', '01'],
])('%s', async (q, expected) => {
  expect(await found(q)).toBe(expected);
});

describe('in JSON events', () => {
  beforeAll(async () => {
    await scene.send('events', [
      { n: 0, msg: 'Disk full', level: 50, app: 'db', req: { path: '/a' } },
      {
        n: 1,
        msg: 'started',
        level: 'INFO',
        note: 'new disk',
        'req.path': '/b',
        req_path: '/c',
        Order: 1,
        order: 2,
      },
    ]);
    await scene.send('wide', [
      { n: 0, ...Object.fromEntries(Array.from({ length: 1000 }, (_, n) => [`k${n}`, 1])) },
    ]);
    await scene.send('wide', [{ n: 1, 'late "key"': 7 }]);
  });

  it.each([
    ['disk', '01'],
    ['body:disk', '0'],
    ['level:error service:db', '0'],
    ['level:info', '1'],
    ['req.path:/b', '1'],
    ['Order:1 order:2', '1'],
  ])('%s', async (q, expected) => {
    expect(await found(q, 'events')).toBe(expected);
  });

  it('lists each key under a name that finds it, and no other', async () => {
    const { fields } = await scene.get('/api/v1/logs/fields', { stream: 'events' });
    const field = fields.filter(({ path }) => /req/.test(path[0])).map(({ name }) => name);
    const answer = await scene.get('/api/v1/logs/values', { stream: 'events', field });
    expect(answer.fields.map(({ values }) => values[0].value).sort()).toEqual(['/a', '/b', '/c']);
  });

  it('finds a key that got no column', async () => {
    expect(await found(`${JSON.stringify('late "key"')}>5`, 'wide')).toBe('1');
  });
});

it.each([
  ['a '.repeat(101), '100 terms'],
  ['('.repeat(2000), '16 levels'],
  ['NOT '.repeat(1000), '16 levels'],
])('refuses a search past the limits', async (q, limit) => {
  const { status, json } = await scene.call('/api/v1/logs', { q });
  expect([status, json.error.message]).toEqual([400, `A search may have at most ${limit}.`]);
});

it('makes a valid condition of any text, on any kind of stream', async () => {
  const types = ['string', 'int', 'double', 'bool', 'bytes', 'json', 'empty'];
  const piece = fc.oneof(
    fc.constantFrom(
      ...types,
      'mixed',
      'level',
      'duration',
      'body',
      'severity_number',
      'is_monotonic',
      'events',
    ),
    fc.constantFrom(
      ':',
      ':',
      '=',
      '>=',
      '<',
      '!=',
      ' ',
      ' OR ',
      '-',
      '(',
      ')',
      '"',
      '\\',
      '*',
      "'",
      '$1',
      '%',
    ),
    fc.constantFrom(
      '1',
      '1e999',
      '-0',
      '9223372036854775808',
      '5ms',
      'true',
      'NaN',
      'Infinity',
      '\\u0000',
      '\\ud800',
    ),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  const tables = ['logs', 'traces', 'metrics', 'json'].map((signal) => {
    const names = new ColumnNames(initialSchema(signal));
    for (const type of types)
      for (const key of [type, 'mixed']) names.add({ key: { scope: 'record', path: [key] }, type });
    return { signal, schema: names.schema };
  });
  const property = fc.asyncProperty(
    fc.constantFrom(...tables),
    fc.array(piece, { maxLength: 12 }),
    async (table, pieces) => {
      const params = [];
      const where = searchCondition(pieces.join(''), table, (value) => `$${params.push(value)}`);
      const catalog = { schemaOf: async () => table.schema, streamNames: async () => ['t'] };
      const { columns } = await compileQuery(
        { sql: `SELECT 1 FROM t WHERE ${where}`, params, now: 0, maxRows: 1 },
        catalog,
      );
      expect(columns).toHaveLength(1);
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 300 });
});
