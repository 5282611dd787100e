import { createHash } from 'node:crypto';
import { readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const output = join(root, 'dist/web');
const stampName = 'sources.sha256';

/** Builds the UI into `dist/web`, unless what is there came from the same sources. */
export async function buildWeb(): Promise<void> {
  const stamp = await hashSources();
  if (stamp === (await readFile(join(output, stampName), 'utf8').catch(() => ''))) return;
  const partial = `${output}.${process.pid}`;
  const { build } = await import('vite');
  const { NODE_ENV } = process.env;
  // React picks its build by this, whatever Vite's mode, and a test runner sets it.
  process.env.NODE_ENV = 'production';
  try {
    await build({ root: join(root, 'web'), logLevel: 'warn', build: { outDir: partial, emptyOutDir: true } });
    await writeFile(join(partial, stampName), stamp);
    await rm(output, { recursive: true, force: true });
    await rename(partial, output);
  } finally {
    if (NODE_ENV === undefined) delete process.env.NODE_ENV;
    else process.env.NODE_ENV = NODE_ENV;
    await rm(partial, { recursive: true, force: true });
  }
}

async function hashSources(): Promise<string> {
  const hash = createHash('sha256').update(await readFile(join(root, 'package.json')));
  for (const folder of ['web', 'shared']) {
    const names = await readdir(join(root, folder), { recursive: true });
    for (const name of names.filter((path) => /\.(tsx?|css|html|svg)$/.test(path)).sort())
      hash.update(name).update(await readFile(join(root, folder, name)));
  }
  return hash.digest('hex');
}
