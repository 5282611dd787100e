import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type OutputFile } from 'esbuild';

const common = {
  absWorkingDir: fileURLToPath(new URL('..', import.meta.url)),
  entryNames: '[name]',
  outdir: 'dist/cli',
  platform: 'node',
  target: 'node20.19',
  write: false,
} as const;

/** Builds the `lakelet` command, its launcher and its worker threads (`cli/threads/*`) into `dist/cli`. */
export async function buildCli(): Promise<void> {
  const results = await Promise.all([
    build({
      ...common,
      entryPoints: ['cli/main.ts', 'cli/threads/*.ts'],
      format: 'esm',
      bundle: true,
      splitting: true,
      packages: 'external',
    }),
    build({ ...common, entryPoints: ['cli/*.cts'], format: 'cjs', outExtension: { '.js': '.cjs' } }),
  ]);
  await Promise.all(results.flatMap(({ outputFiles }) => outputFiles.map(replaceIfChanged)));
}

/** A server may be starting from these files while another `npm start` builds them. */
async function replaceIfChanged({ path, contents }: OutputFile): Promise<void> {
  const current = await readFile(path).catch(() => undefined);
  if (current?.equals(contents)) return;
  const partial = `${path}.${process.pid}`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(partial, contents, { mode: 0o755 });
  await rename(partial, path);
}
