import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { bundleFunction } from '../../infra/bundling/bundle-function.ts';
import { duckDbBinding } from '../../infra/bundling/duckdb-binding.ts';
import { scratchFolder } from './synthesize.ts';

afterEach(() => vi.unstubAllEnvs());

/** Builds a bundle far from node_modules, and calls its handler in a process of its own. */
function bundleAndCall(name, event) {
  const folder = scratchFolder();
  bundleFunction(name, 'arm64', folder);
  const url = 'http://127.0.0.1:9';
  vi.stubEnv('AWS_ENDPOINT_URL', url);
  for (const key of ['BUCKET', 'ADMIN_KEY_SECRET_ARN', 'DATABASE', 'WORKGROUP'])
    vi.stubEnv(`LAKELET_${key}`, 'x');
  for (const key of ['QUEUE', 'DEAD_LETTER_QUEUE', 'JOB_QUEUE', 'WEBSOCKET'])
    vi.stubEnv(`LAKELET_${key}_URL`, url);
  const script = `import('./index.mjs').then((m) => m.handler(${JSON.stringify(event)}, { getRemainingTimeInMillis: () => 6e5 })).then((r) => console.log(JSON.stringify(r)))`;
  const printed = execFileSync(process.execPath, ['-e', script], { cwd: folder, encoding: 'utf8' });
  return { folder, files: readdirSync(folder), result: JSON.parse(printed) };
}

test('ingest stands alone, with no query engine or Parquet code', () => {
  const { folder, files, result } = bundleAndCall('ingest', { httpMethod: 'POST', resource: '/v1/logs' });
  expect(result.statusCode).toBe(401);
  expect(files.filter((file) => !file.endsWith('.mjs'))).toEqual([]);
  const sources = files.flatMap(
    (file) => readFileSync(join(folder, file), 'utf8').match(/^\/\/ \S+$/gm) ?? [],
  );
  expect(sources).toContain('// functions/routes/otlp.ts');
  expect(sources.filter((path) => /duckdb|parquet|athena|shared\/(sql|query)\//.test(path))).toEqual([]);
  // One `import { z }`, in place of `import * as z`, brings in all of zod: a fifth of the bundle.
  expect(sources.filter((path) => /zod.*\/locales\/(?!en\.|index\.)/.test(path))).toEqual([]);
});

test('the writer stands alone, with its WebAssembly', () => {
  const { files, result } = bundleAndCall('writer', { Records: [] });
  expect(result).toEqual({ batchItemFailures: [] });
  expect(files).toContain('zstd.wasm');
});

describe("DuckDB's package for another machine", () => {
  /** A project whose lock file lists the package, and whose `npm` runs `script`. */
  function projectWith(script: (tarball: string) => string) {
    const root = scratchFolder();
    for (const folder of ['package', 'bin']) mkdirSync(join(root, folder));
    writeFileSync(join(root, 'package/duckdb.node'), 'native');
    const tarball = join(root, 'binding.tgz');
    execFileSync('tar', ['-czf', tarball, 'package'], { cwd: root });
    const integrity = `sha512-${createHash('sha512').update(readFileSync(tarball)).digest('base64')}`;
    const packages = { 'node_modules/@duckdb/node-bindings-linux-arm64': { version: '1.2.3', integrity } };
    writeFileSync(join(root, 'package-lock.json'), JSON.stringify({ packages }));
    writeFileSync(join(root, 'bin/npm'), `#!/bin/sh\n${script(tarball)}\n`, { mode: 0o755 });
    vi.stubEnv('PATH', `${join(root, 'bin')}${delimiter}${process.env.PATH}`);
    return root;
  }

  test('is downloaded once', () => {
    const root = projectWith((tarball) => `mv "${tarball}" .`);
    const folder = duckDbBinding('arm64', { root, timeoutMs: 60_000 });
    expect(readFileSync(join(folder, 'duckdb.node'), 'utf8')).toBe('native');
    expect(duckDbBinding('arm64', { root, timeoutMs: 60_000 })).toBe(folder);
  });

  test.each([
    ['differs from the lock file', 'echo other > binding.tgz', 60_000, 'does not match its hash'],
    ['fails', 'exit 1', 60_000, 'run "npx cdk synth" again'],
    ['hangs', 'exec sleep 600', 100, 'ETIMEDOUT'],
  ])('leaves nothing behind when the download %s', (_, script, timeoutMs, message) => {
    const root = projectWith(() => script);
    expect(() => duckDbBinding('arm64', { root, timeoutMs })).toThrow(message);
    expect(readdirSync(join(root, '.cache'))).toEqual([]);
  });
});
