import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { temporaryFolder } from './folders.ts';

/** Builds TypeScript, whose imports are relative to the project's root, into a file that a thread can run. */
export async function threadEntry(source: string) {
  const outfile = join(await temporaryFolder(), 'thread.mjs');
  const resolveDir = fileURLToPath(new URL('../..', import.meta.url));
  const stdin = { contents: source, loader: 'ts', resolveDir } as const;
  await build({ stdin, outfile, bundle: true, platform: 'node', format: 'esm' });
  return pathToFileURL(outfile);
}
