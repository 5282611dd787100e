import { duckDbBinding } from '../infra/bundling/duckdb-binding.ts';
import { buildCli } from './build-cli.ts';
import { buildWeb } from './build-web.ts';

await Promise.all([buildCli(), buildWeb()]);

// Fetched now so that `cdk synth` works offline. Only a deployment needs it, so installing goes on without.
try {
  duckDbBinding('arm64', { timeoutMs: 60_000 });
} catch {
  console.warn('DuckDB for Lambda could not be downloaded. "npx cdk synth" will try again.');
}
