import { defineConfig } from 'vitest/config';
import { commonOptions } from '../support/vitest-options.ts';

export default defineConfig({
  test: { ...commonOptions, include: ['test/faults/**/*.test.ts'], testTimeout: 1_800_000 },
});
