import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { dataFolder, prepareDataFolder } from '../../shared/local/data-folder.ts';

const made: string[] = [];
afterAll(() => Promise.all(made.splice(0).map((path) => rm(path, { recursive: true, force: true }))));

/** An empty folder that goes when the test file ends. */
export async function temporaryFolder() {
  const path = await mkdtemp(join(tmpdir(), 'lakelet-test-'));
  made.push(path);
  return path;
}

export async function preparedFolder() {
  const folder = dataFolder(await temporaryFolder());
  await prepareDataFolder(folder);
  return folder;
}

export async function filesIn(folder: string) {
  return (await readdir(folder)).sort().map((name) => join(folder, name));
}
