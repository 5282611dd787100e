import { defineConfig } from 'vitest/config';
import { commonOptions } from './test/support/vitest-options.ts';

export default defineConfig({
  test: {
    ...commonOptions,
    include: ['test/**/*.test.ts'],
    // These need outside programs, outside data or minutes, and have their own npm scripts.
    exclude: ['test/aws/**', 'test/corpus/**', 'test/faults/**', 'test/senders/**', 'test/ui/**'],
  },
});
