import { defineConfig } from 'vitest/config';
import { commonOptions } from '../support/vitest-options.ts';

export default defineConfig({
  test: { ...commonOptions, include: ['test/senders/**/*.test.ts'] },
});
