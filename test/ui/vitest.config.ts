import { defineConfig } from 'vitest/config';
import { commonOptions } from '../support/vitest-options.ts';

export default defineConfig({
  test: {
    ...commonOptions,
    include: ['test/ui/**/*.test.ts'],
    globalSetup: ['test/ui/demo-server.ts'],
    expect: { poll: { timeout: 30_000 } },
  },
});
