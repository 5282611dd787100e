import { expect, it } from 'vitest';
import { parseEventTime } from '../../shared/codec/event-time.ts';

const moment = BigInt(Date.UTC(2026, 3, 4, 0, 41)) * 1_000_000n;

it.each([
  '2026-04-04T00:41:00Z',
  '2026-04-04 00:41:00',
  '2026-04-04t02:41:00,000+02',
  '2026-04-04 02:41:00 +0200 CEST',
  '2026-04-04T02:41:00+02:00[Europe/Berlin]',
  '2026/4/4 0:41',
  '20260404T004100Z',
  'Sat, 04 Apr 2026 00:41:00 GMT',
  '03/Apr/2026:17:41:00 -0700',
  'Sat Apr 04 2026 02:41:00 GMT+0200 (Central European Summer Time)',
  'Sat Apr  4 00:41:00 UTC 2026',
  '1775263260',
  1775263260,
  1775263260000,
  1775263260000000n,
  moment,
])('reads %s', (value) => {
  expect(parseEventTime(value)).toBe(moment);
});

it('keeps nanoseconds', () => {
  expect(parseEventTime('2026/04/04 00:41:00.123456789')).toBe(moment + 123_456_789n);
  expect(parseEventTime('1775263260.123456789')).toBe(moment + 123_456_789n);
});

it.each([
  '',
  '-',
  'now',
  '01/02/2026',
  '2026-02-30',
  '2026-04-04 00:41:00 CST',
  '04 Foo 2026',
  20260404,
  46116.5,
  0,
  Number.NaN,
])('does not guess at %j', (value) => {
  expect(parseEventTime(value)).toBeUndefined();
});
