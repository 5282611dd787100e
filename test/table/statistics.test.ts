import fc from 'fast-check';
import { expect, it } from 'vitest';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import { formatStatistics, parseStatistics } from '../../shared/table/statistics.ts';

const parse = (stats: string) =>
  parseStatistics({ path: '', partitionValues: {}, size: 0, modifiedAt: 0, stats }, initialSchema('logs'));

it('reads back every bound exactly', () => {
  const bounds = (value) =>
    fc.record({ nullCount: fc.nat(), min: value, max: value }, { noNullPrototype: true });
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constant('":12345678901234567890,\\'));
  const columns = fc.record({
    p_time_ns: bounds(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
    p_timestamp: bounds(fc.integer({ min: 0, max: 4e12 })),
    service_name: bounds(text),
  });
  fc.assert(
    fc.property(fc.nat(), columns, (rowCount, byName) => {
      const statistics = { rowCount, columns: new Map(Object.entries(byName)) };
      expect(parse(formatStatistics(statistics))).toEqual(statistics);
    }),
    { seed: 1 },
  );
});

it('leaves out a long text bound and keeps the rest', () => {
  const columns = new Map([['service_name', { nullCount: 2, min: 'a', max: 'z'.repeat(1000) }]]);
  expect(formatStatistics({ rowCount: 5, columns })).toBe(
    '{"numRecords":5,"minValues":{"service_name":"a"},"maxValues":{},"nullCount":{"service_name":2}}',
  );
});
