import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type OutputFile } from 'esbuild';

/** Builds the `lakelet` command and its worker threads (`cli/threads/*`) into `dist/cli`. */
export async function buildCli(): Promise<void> {
  const { outputFiles } = await build({
    absWorkingDir: fileURLToPath(new URL('..', import.meta.url)),
    entryPoints: ['cli/main.ts', 'cli/threads/*.ts'],
    entryNames: '[name]',
    outdir: 'dist/cli',
    bundle: true,
    splitting: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20.19',
    write: false,
  });
  await Promise.all(outputFiles.map(replaceIfChanged));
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
