import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { assemblyOf, runningParts, templateFile, type Variant, variants } from './parts.ts';
import { assetFolder, type FunctionResource } from './replica/lambda.ts';
import { Stack } from './replica/stack.ts';
import { run } from './tools/processes.ts';

const parts = runningParts();
const templatePath = (variant: Variant) => join(assemblyOf(parts, variant), templateFile);

it('cfn-lint finds nothing in any variant', async () => {
  const templates = Object.keys(variants).map((variant) => templatePath(variant as Variant));
  expect(await run(join(parts.pythonBin, 'cfn-lint'), ['--template', ...templates])).toBe('');
});

describe('the bundles of the default template', () => {
  const stack = new Stack(JSON.parse(readFileSync(templatePath('default'), 'utf8')), 'https://sqs.example');
  const bundles = stack.all<FunctionResource>('AWS::Lambda::Function').map((resource) => {
    const folder = join(assemblyOf(parts, 'default'), assetFolder(resource.Code.S3Key));
    const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((path) =>
      join(folder, path),
    );
    return { ...resource, files: paths.filter((path) => statSync(path).isFile()) };
  });

  it.each(bundles)(
    "$id is for arm64, and within Lambda's limits",
    ({ Architectures, Environment, files }) => {
      expect(Architectures).toEqual(['arm64']);
      expect(files.reduce((sum, path) => sum + statSync(path).size, 0)).toBeLessThan(250 * 2 ** 20);
      expect(JSON.stringify(Environment).length).toBeLessThan(4096);
      // Lambda runs a function as a user who does not own its files.
      expect(files.filter((path) => (statSync(path).mode & 0o004) === 0)).toEqual([]);
    },
  );

  it('hold binaries for arm64 alone, and only in the three functions that run DuckDB', () => {
    const AARCH64 = 183;
    const machinesIn = (files: string[]) =>
      files
        .map((path) => readFileSync(path))
        .filter((bytes) => bytes.toString('latin1', 0, 4) === '\x7fELF')
        .map((bytes) => bytes.readUInt16LE(18));
    const native = bundles
      .map(({ id, files }) => [id, [...new Set(machinesIn(files))]])
      .filter(([, machines]) => machines.length > 0);
    expect(native).toEqual([
      [expect.stringContaining('Api'), [AARCH64]],
      [expect.stringContaining('Maintenance'), [AARCH64]],
      [expect.stringContaining('Tail'), [AARCH64]],
    ]);
  });
});
