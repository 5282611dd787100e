import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UnavailableError } from '../../shared/errors.ts';
import { decodeJsonEvents } from '../../shared/ingest/json-events.ts';
import { applyPolicies } from '../../shared/policies/apply-policies.ts';
import { keyValues } from '../upkeep/lake.ts';
import { gauge, logs, NOW, policeEvents, policeOtlp, span, streamWith, traces } from './policed.ts';

const ADA = 'ada@example.com';
const CARD = '4111111111111111';
const mask = { pii: {} };
const aHash = expect.stringMatching(/^hash_[0-9a-f]{32}$/);
const one = async (pii, event, secret?: string) => (await policeEvents({ pii }, event, secret))[0];

it('gives a stream without policies its very rows', async () => {
  const { rows } = decodeJsonEvents(Buffer.from(`{"a":"${ADA}"}`), NOW);
  expect(await applyPolicies(rows, streamWith(undefined))).toBe(rows);
});

it.each([
  [{ pii: { later_option: true } }, 'secret'],
  [{ pii: { patterns: [{ regex: '(' }] } }, 'secret'],
  [null, 'secret'],
  [mask, ''],
])('refuses rows under the stored policy %j with the secret %j', async (policies, secret) => {
  await expect(policeEvents(policies, { a: 1 }, secret)).rejects.toThrow(UnavailableError);
});

it('gives each type and pattern its action, and an overlap the strictest', async () => {
  const pii = {
    types: { ip: 'allow', card: 'redact', email: 'hash' },
    patterns: [{ regex: 'ORD-\\d+' }, { regex: 'bob@' }],
  };
  const { text, ...rest } = await one(pii, {
    text: `10.0.0.1 [${CARD}] ORD-7 bob@example.com ${ADA}`,
    card: CARD,
  });
  expect(text.split(' ')).toEqual(['10.0.0.1', '[]', '***', '***', aHash]);
  expect(rest).toEqual({});
});

it('hashes a value alike wherever and as whatever it comes, and otherwise under another secret', async () => {
  const pii = { default_action: 'hash', fields: { c: 'hash' } };
  const event = `{"a":"${CARD}","b":${CARD},"c":"${CARD}","d":[${CARD}],"e":${CARD}.0,"f":"${ADA}"}`;
  const { a, f, ...rest } = await one(pii, event);
  expect(rest).toEqual({ b: a, c: a, d: `["${a}"]`, e: a });
  expect([a, f]).toEqual([aHash, aHash]);
  expect(f).not.toBe(a);
  expect((await one(pii, event, 'another')).a).not.toBe(a);
});

it('protects a field at any depth and in any spelling, but allows it only by its whole name', async () => {
  const fields = { 'user.name': 'mask', address: 'redact', 'address.country': 'allow', support: 'allow' };
  const event = {
    User_Name: 7,
    order: { user: { name: 'Ada', age: 36 }, support: ADA },
    address: { street: 'Main St', country: 'UK' },
    list: [{ address: { street: 'Main St' }, user: { name: true }, n: 1 }],
    text: '{"user": {"name": "Ada"}}',
    support: ADA,
  };
  expect(await one({ fields }, event)).toEqual({
    User_Name: '***',
    'order/user/name': '***',
    'order/user/age': 36n,
    'order/support': '***',
    'address/country': 'UK',
    list: '[{"user":{"name":"***"},"n":1}]',
    text: '{"user":{"name":"***"}}',
    support: ADA,
  });
});

it('masks keys, and keeps the values of those that become the same', async () => {
  const seen = { [ADA]: 1, 'bob@example.com': 2 };
  expect(await policeEvents(mask, [{ seen, list: [seen] }, { seen: { 'eve@example.com': 3 } }])).toEqual([
    { 'seen/***': 1n, 'seen/***_2': 2n, list: '[{"***":1,"***_2":2}]' },
    { 'seen/***': 3n },
  ]);
});

it("joins a masked number with its key's texts, and leaves its other numbers", async () => {
  const events = `{"a":"x"}{"a":${CARD}}{"a":5}{"a":-0.0}{"a":0.0}`;
  expect((await policeEvents(mask, events)).map(({ a }) => a)).toEqual(['x', '***', 5n, -0, 0]);
});

it('sees through escapes and JSON inside text, and keeps the rest of the JSON exact', async () => {
  const inner = JSON.stringify('{"to":"ada\\u0040example.com","n":1.0}');
  const { a } = await one({}, `{"a":["x\\n${CARD}\\"",9007199254740993,1.0,null,${inner}]}`);
  expect(a).toBe(`["x\\n***\\"",9007199254740993,1.0,null,${JSON.stringify('{"to":"***","n":1.0}')}]`);
  const deep = (text) => `${'['.repeat(5000)}"${text}"${']'.repeat(5000)}`;
  expect(await one({}, { a: deep(ADA) })).toEqual({ a: deep('***') });
});

it('leaves valid JSON with no match in it, whatever the JSON and the action', async () => {
  const pii = (action) => ({
    default_action: action,
    patterns: [{ regex: '["\\\\Z]' }],
    fields: { a: action },
  });
  const property = fc.asyncProperty(
    fc.jsonValue({ maxDepth: 3 }),
    fc.constantFrom('mask', 'hash', 'redact'),
    async (value, action) => {
      const { list } = await one(pii(action), { list: [value, { a: value, [`Z${ADA}`]: `Z "${ADA}"` }, 1] });
      expect(JSON.parse(list).at(-1)).toBe(1);
      expect(list).not.toMatch(/Z|example/);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

it('changes no id, time or kind of a span, even under a pattern that matches them all', async () => {
  const [traceId, spanId] = [CARD + CARD, CARD];
  const attributes = keyValues({ k: { intValue: '5' } });
  const request = traces([
    span(traceId, {
      spanId,
      kind: 2,
      status: { code: 2, message: 'no' },
      events: [{ timeUnixNano: '123', name: 'oops', attributes }],
      links: [{ traceId, spanId, flags: 1, traceState: 'a=b' }],
    }),
  ]);
  const [plain] = await policeOtlp(undefined, 'traces', request);
  const [row] = await policeOtlp({ pii: { patterns: [{ regex: '.+' }] } }, 'traces', request);
  const { 'resource/service.name': _, events, links, ...structure } = plain;
  const masked = { operation_name: '***', status_message: '***', service_name: '***', 'resource/***': '***' };
  expect(row).toMatchObject({ ...structure, ...masked });
  expect(JSON.parse(row.events)).toEqual([{ time_ns: '123', name: '***', attributes: { '***': '***' } }]);
  expect(JSON.parse(row.links)).toEqual([
    { trace_id: traceId, span_id: spanId, flags: 1, trace_state: '***' },
  ]);
});

it("keeps a body's type true to what is left of it", async () => {
  const bytes = (text) => Buffer.from(text).toString('base64');
  const bodies = [
    { intValue: CARD },
    { intValue: '7' },
    { kvlistValue: { values: keyValues({ to: { stringValue: ADA } }) } },
    { bytesValue: bytes(`to ${ADA}`) },
  ];
  const request = logs(bodies.map((body) => ({ body })));
  const stored = async (policies) =>
    (await policeOtlp(policies, 'logs', request)).map((row) => [row.body, row.body_type]);
  expect(await stored(mask)).toEqual([
    ['***', undefined],
    ['7', 'int'],
    ['{"to":"***"}', 'map'],
    [`{"$bytes":"${bytes('to ***')}"}`, 'bytes'],
  ]);
  expect(await stored({ pii: { fields: { body: 'redact' } } })).toEqual(
    bodies.map(() => [undefined, undefined]),
  );
});

it('keeps series apart that are masked alike, under ids that confirm no guess', async () => {
  const point = (user) => ({
    timeUnixNano: `${NOW}000000`,
    asInt: CARD,
    attributes: keyValues({ user: { stringValue: user } }),
  });
  const request = gauge([ADA, 'bob@example.com', ADA, 'nobody'].map(point));
  const plain = (await policeOtlp(undefined, 'metrics', request)).map((row) => row.series_id);
  const rows = await policeOtlp(mask, 'metrics', request);
  const ids = rows.map((row) => row.series_id);
  expect(rows[0]).toMatchObject({ user: '***', value_int: BigInt(CARD) });
  expect(ids.map((id) => ids.indexOf(id))).toEqual([0, 1, 0, 3]);
  expect(ids.map((id) => plain.includes(id))).toEqual([false, false, false, true]);
});
