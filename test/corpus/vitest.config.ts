import { defineConfig } from 'vitest/config';
import { corpusFolder } from '../support/otlp-corpus.ts';
import { commonOptions } from '../support/vitest-options.ts';

// Fails at once, with the remedy, when there is no corpus.
corpusFolder();

export default defineConfig({
  test: { ...commonOptions, include: ['test/corpus/**/*.test.ts'], testTimeout: 600_000 },
});
