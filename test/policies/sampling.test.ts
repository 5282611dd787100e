import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { keyValues } from '../upkeep/lake.ts';
import { gauge, logs, NOW, policeEvents, policeOtlp, span, traces } from './policed.ts';

const randomId = (seed) => createHash('sha1').update(String(seed)).digest('hex').slice(0, 32);
const ids = (count, idOf = randomId) => Array.from({ length: count }, (_, index) => idOf(index + 1));
const at = (default_rate, more = {}) => ({ sampling: { default_rate, ...more } });
const scaled = (rows) => rows.reduce((sum, row) => sum + 1 / (row.p_sample_rate ?? 1), 0);
const traceIds = (rows) => rows.map((row) => row.trace_id);

/** Within four standard deviations. */
function expectUnbiased(rows, count, rate) {
  expect(Math.abs(scaled(rows) - count)).toBeLessThan(4 * Math.sqrt((count * (1 - rate)) / rate));
}

it('keeps the same traces in every request and signal, and scaled counts are unbiased', async () => {
  const property = fc.asyncProperty(fc.nat(), fc.integer({ min: 5, max: 95 }), async (seed, percent) => {
    const [all, policies] = [ids(500, (index) => randomId(`${seed} ${index}`)), at(percent / 100)];
    const spans = await policeOtlp(policies, 'traces', traces(all.map((id) => span(id))));
    const records = await policeOtlp(
      policies,
      'logs',
      logs(all.toReversed().map((traceId) => ({ traceId }))),
    );
    const events = await policeEvents(
      policies,
      all.map((id) => ({ traceId: id.toUpperCase() })),
    );
    expect(traceIds(records).reverse()).toEqual(traceIds(spans));
    expect(events.map((event) => event.traceId.toLowerCase())).toEqual(traceIds(spans));
    expectUnbiased(spans, all.length, percent / 100);
  });
  await fc.assert(property, { seed: 1, numRuns: 10 });
});

it("agrees with OpenTelemetry's threshold, and allows for a sampler that used it before", async () => {
  const id = (low) => `${'1a'.repeat(9)}${low}`;
  const spans = [
    span(id('bfff123456789a')),
    span(id('c000123456789a')),
    span(id('d000123456789a'), { traceState: 'x=y,ot=th:8' }),
    span(id('f000123456789a'), { traceState: 'ot=th:e' }),
  ];
  const rows = await policeOtlp(at(0.25), 'traces', traces(spans));
  expect(traceIds(rows)).toEqual(spans.slice(1).map(({ traceId }) => traceId));
  expect(rows.map((row) => row.p_sample_rate)).toEqual([0.25, 0.5, undefined]);
});

it.each([
  ['a counter', (n) => n.toString(16).padStart(32, '0'), {}],
  ['padded on the right', (n) => randomId(n).slice(0, 16).padEnd(32, '0'), {}],
  ['text', (n) => Buffer.from(`request-${n + 12_345_678}`).toString('hex'), {}],
  ['not hex', (n) => `request ${n}`, {}],
  [
    'a time',
    (n) => `${'ab'.repeat(8)}${(NOW * 1000 + n).toString(16).padStart(16, '1')}`,
    { hash_trace_ids: true },
  ],
])('keeps the right share of ids that are %s', async (_kind, idOf, more) => {
  expectUnbiased(
    await policeEvents(
      at(0.2, more),
      ids(2000, idOf).map((trace_id) => ({ trace_id })),
    ),
    2000,
    0.2,
  );
});

it('draws lots for rows without a trace, and keeps each row in one piece', async () => {
  let draws = 0;
  const random = vi
    .spyOn(Math, 'random')
    .mockImplementation(() => Number(`0x${randomId(draws++).slice(0, 8)}`) / 2 ** 32);
  onTestFinished(() => random.mockRestore());
  const rows = await policeEvents(
    at(0.2),
    ids(2000, (n) => ({ n, [`k${n % 3}`]: `${n}` })),
  );
  expectUnbiased(rows, 2000, 0.2);
  expect(rows).toEqual(rows.map(({ n }) => ({ n, [`k${n % 3n}`]: `${n}`, p_sample_rate: 0.2 })));
});

it('goes by the first rule that matches, before masking', async () => {
  const rules = [
    { attribute: { key: 'user', value: 'ada@example.com' }, rate: 1 },
    { service: 'noisy', attribute: { key: 'status', value: '500' }, rate: 1 },
    { service: 'noisy', rate: 0 },
  ];
  const records = [{ user: { stringValue: 'ada@example.com' } }, { status: { intValue: 500 } }, {}].map(
    (attributes, index) => ({ body: { stringValue: `${index}` }, attributes: keyValues(attributes) }),
  );
  const resourceLogs = ['noisy', 'shop'].flatMap((service) => logs(records, service).resourceLogs);
  const rows = await policeOtlp({ pii: {}, sampling: { rules } }, 'logs', { resourceLogs });
  expect(rows.map((row) => `${row.service_name} ${row.body}`).join()).toBe(
    'noisy 0,noisy 1,shop 0,shop 1,shop 2',
  );
});

it('never samples metrics', async () => {
  const rows = await policeOtlp(at(0), 'metrics', gauge([{ timeUnixNano: `${NOW}000000`, asInt: '1' }]));
  expect(rows).toHaveLength(1);
});

it('keeps a rate that a row came with, and sets aside what is no rate', async () => {
  const events = [{ p_sample_rate: 0.125 }, { p_sample_rate: 'often' }, { p_sample_rate: 0 }];
  expect(await policeEvents(at(0), events)).toEqual([events[0]]);
  expect(await policeEvents({ ...at(1), pii: { patterns: [{ regex: '125' }] } }, events)).toEqual([
    events[0],
    { p_sample_rate_as_sent: 'often' },
    { p_sample_rate_as_sent: 0n },
  ]);
});
