import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RateLimiter } from '../../shared/auth/rate-limiter.ts';
import { accessLimits } from '../../shared/limits.ts';
import { ManualClock } from '../support/manual-clock.ts';

it("passes a minute's requests and the refill at most, and whoever waits as told", () => {
  const steps = fc.array(fc.record({ pauseMs: fc.nat(1500), obeys: fc.boolean() }), {
    maxLength: 150,
    size: 'max',
  });
  const property = fc.property(fc.integer({ min: 1, max: 40 }), steps, (perMinute, requests) => {
    const clock = new ManualClock(0);
    const limiter = new RateLimiter(clock);
    let passed = 0;
    for (const { pauseMs, obeys } of requests) {
      clock.time += pauseMs;
      const wait = limiter.take('a', perMinute);
      if (wait > 0) expect(passed).toBeGreaterThanOrEqual(perMinute);
      if (wait > 0 && obeys) {
        clock.time += wait * 1000;
        expect(limiter.take('a', perMinute)).toBe(0);
      }
      if (wait === 0 || obeys) passed++;
      expect(passed).toBeLessThanOrEqual(perMinute * (1 + clock.time / 60_000) + 1e-6);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

it('never asks for more than a minute after a limit is lowered', () => {
  const limiter = new RateLimiter(new ManualClock());
  for (let i = 0; i < 500; i++) limiter.take('a', 1000);
  expect(limiter.take('a', 1)).toBe(60);
});

it('forgets the longest idle caller, and not a busy one', () => {
  const limiter = new RateLimiter(new ManualClock());
  limiter.take('idle', 1);
  for (let i = 0; i < accessLimits.maxTrackedCallers; i++) {
    limiter.take('busy', 1);
    limiter.take(String(i), 1);
  }
  expect([limiter.take('busy', 1), limiter.take('idle', 1)]).toEqual([60, 0]);
});
