import { defineConfig } from 'vitest/config';
import { commonOptions } from '../support/vitest-options.ts';

export default defineConfig({
  test: {
    ...commonOptions,
    include: ['test/aws/*.test.ts'],
    // Each file deploys a stack of its own, and all share one moto and one Trino.
    maxWorkers: 2,
    testTimeout: 240_000,
  },
});
