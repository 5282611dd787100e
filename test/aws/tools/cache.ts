import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

const root = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'lakelet-replica');

/**
 * The folder that holds a tool, filled by `install` unless an earlier run finished doing so.
 * `pins` is whatever decides its content. It is built in place, since a Python environment cannot move.
 */
export async function cached(
  name: string,
  pins: readonly string[],
  install: (folder: string) => Promise<void>,
): Promise<string> {
  const folder = join(
    root,
    `${name}-${createHash('sha256').update(pins.join('\n')).digest('hex').slice(0, 12)}`,
  );
  const marker = join(folder, '.installed');
  if (existsSync(marker)) return folder;
  const started = Date.now();
  console.log(`Installing ${name} in ${folder}`);
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder, { recursive: true });
  await install(folder);
  await writeFile(marker, '');
  console.log(`Installed ${name} in ${Math.round((Date.now() - started) / 1000)} s`);
  return folder;
}
