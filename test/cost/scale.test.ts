import { expect, it } from 'vitest';
import { simulateLoad, withoutSharing } from '../bench/scale/simulate-load.ts';

/** Twelve events a second, as half a million spans make. They are of few requests each, to be quick. */
const load = {
  spansPerSecond: 480_000,
  seconds: 24,
  writers: 60,
  request: { spans: 20_000, batchBytes: 12e6, messageBytes: 3e6, writerCpuMs: 130 },
  spansPerFile: 40_000,
};

it('holds a rate with shared commits that racing writers fall far behind', async () => {
  const racing = await simulateLoad({ ...load, limits: withoutSharing });
  const sharing = await simulateLoad(load);
  expect(racing.spansPerSecond).toBeLessThan(0.6 * load.spansPerSecond);
  expect(sharing.spansPerSecond).toBeGreaterThan(0.95 * load.spansPerSecond);
  expect(sharing.commitsPerSecond).toBeLessThan(racing.commitsPerSecond);
  expect(sharing.failedBatches).toBe(0);
});
