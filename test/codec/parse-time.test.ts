import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseInstant, parseTime } from '../../shared/codec/parse-time.ts';
import { timestampValue } from '../../shared/query/values.ts';

const now = Date.parse('2026-03-01T12:00:00Z');

test.each([
  ['2026-01-31T12:00:00.123456789Z', '2026-01-31T12:00:00.123456789Z'],
  ['2026-01-31t12:00:00.1234567891z', '2026-01-31T12:00:00.123456789Z'],
  ['2026-01-31T12:00:00-08:00', '2026-01-31T20:00:00.000Z'],
  ['2026-01-31 12:00:00,5 +0530', '2026-01-31T06:30:00.500Z'],
  ['2026-01-31 12:00', '2026-01-31T12:00:00.000Z'],
  ['2024-02-29', '2024-02-29T00:00:00.000Z'],
  ['0001-01-01T00:00:00Z', '0001-01-01T00:00:00.000Z'],
  ['2016-12-31T23:59:60Z', '2017-01-01T00:00:00.000Z'],
  [0, '1970-01-01T00:00:00.000Z'],
  [-1.5, '1969-12-31T23:59:58.500Z'],
  [1769860800.123, '2026-01-31T12:00:00.123Z'],
  ['1769860800.123456789', '2026-01-31T12:00:00.123456789Z'],
  [1769860800123, '2026-01-31T12:00:00.123Z'],
  [1769860800123456, '2026-01-31T12:00:00.123456Z'],
  [1769860800123456789n, '2026-01-31T12:00:00.123456789Z'],
  ['now', '2026-03-01T12:00:00.000Z'],
  ['15m', '2026-03-01T11:45:00.000Z'],
  ['-1d', '2026-02-28T12:00:00.000Z'],
  ['now - 1h30m', '2026-03-01T10:30:00.000Z'],
  ['now+1w500ms', '2026-03-08T12:00:00.500Z'],
])('reads %s', (input, expected) => {
  expect(timestampValue(parseTime(input, now))).toBe(expected);
});

test.each([
  ...['', 'yesterday', 'now-', '1M', '1.5h', '01/02/2026', '0x10', Number.NaN],
  ...['2026-02-29', '2026-13-01', '2026-01-00', '2026-01-31T24:00:00Z', '2026-01-31T12:00:00+25:00'],
])('refuses %j', (input) => {
  expect(parseTime(input, now)).toBeUndefined();
});

test('an instant is never relative', () => {
  expect([parseInstant('now'), parseInstant('15m')]).toEqual([undefined, undefined]);
});

test('every 64-bit time reads back as it was printed', () => {
  const times = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
  fc.assert(
    fc.property(times, (ns) => parseInstant(timestampValue(ns)) === ns),
    { seed: 1, numRuns: 2000 },
  );
});

test('reads a compact date as that day, and not as seconds in 1970', () => {
  expect(parseTime('20261222', 0)).toBe(parseTime('2026-12-22', 0));
});
