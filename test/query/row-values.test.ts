import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RowCollector } from '../../shared/query/row-collector.ts';
import { dateValue, timestampValue, timeValue } from '../../shared/query/values.ts';

test('the rows that are kept are exactly those that fit as JSON', () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }), fc.constant('\0\0\0'));
  const rows = fc.array(fc.array(value, { maxLength: 3 }), { maxLength: 12 });
  const property = fc.property(rows, fc.nat(400), (given, maxBytes) => {
    const collector = new RowCollector({ columns: [], maxRows: 100, maxBytes });
    given.every((row) => collector.add(row));
    // Each row is counted with a comma, and the outer brackets are not.
    const fitting = given.filter(
      (_, at) => Buffer.byteLength(JSON.stringify(given.slice(0, at + 1))) - 1 <= maxBytes,
    );
    expect([collector.rows, collector.truncated]).toEqual([fitting, fitting.length < given.length]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a timestamp is its date and its time of day, before 1970 too', () => {
  const DAY = 86_400_000_000_000n;
  const unit = fc.constantFrom(1n, 1000n, 1_000_000n, 1_000_000_000n);
  const parts = [fc.integer({ min: -800_000, max: 3_000_000 }), fc.bigInt(0n, DAY - 1n), unit] as const;
  const property = fc.property(...parts, (days, exact, step) => {
    const ns = exact - (exact % step);
    expect(timestampValue(BigInt(days) * DAY + ns)).toBe(`${dateValue(days)}T${timeValue(ns)}Z`);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
