import fc from 'fast-check';
import { expect, it } from 'vitest';
import { distinctNames, encodeRecords } from '../../shared/parseable/records.ts';
import { parseableRange } from '../../shared/parseable/time-spellings.ts';

const NOW = Date.UTC(2026, 0, 31);
const msAgo = (startTime: string) =>
  NOW - Number((parseableRange({ startTime }, NOW)?.start ?? 0n) / 1_000_000n);

it.each([
  ['10m', 600_000],
  ['10 minutes', 600_000],
  ['1h 30min', 5_400_000],
  ['1hr30m15secs', 5_415_000],
  ['1.5h', 5_400_000],
  ['2days', 172_800_000],
  ['1M', 30.44 * 86_400_000],
  ['1year', 365.25 * 86_400_000],
  ['5000us', 5],
  ['now-1h', 3_600_000],
  ['2026-01-30T00:00:00Z', 86_400_000],
])('reads %s', (text, ms) => expect(msAgo(text)).toBe(ms));

it.each(['', 'm', '1h 30', '1H', '1 constructor', '1h ago'])('refuses %j', (text) => {
  expect(() => msAgo(text)).toThrow('is not a time');
});

it('makes names distinct, and leaves the first of each as it is', () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom('a', 'a_2', 'a_3', 'a_2_2', 'b')), (names) => {
      const distinct = distinctNames(names);
      expect(new Set(distinct).size).toBe(names.length);
      for (const name of names) expect(distinct[names.indexOf(name)]).toBe(name);
    }),
    { seed: 1 },
  );
});

it('refuses rows that fit in an answer as arrays, and not with their names', () => {
  const columns = [{ name: 'n'.repeat(100), type: 'bigint', kind: { is: 'integer' } }];
  const encode = (rows: number) =>
    encodeRecords({ columns, rows: Array(rows).fill([1]), maxBytes: 1000 }, {});
  expect(JSON.parse(encode(9))).toHaveLength(9);
  expect(() => encode(10)).toThrow('too large');
});
