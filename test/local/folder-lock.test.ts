import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { dataFolder } from '../../shared/local/data-folder.ts';
import { FolderInUseError, lockFolder } from '../../shared/local/folder-lock.ts';
import { temporaryFolder } from './folders.ts';

it.each([
  ['a short path', 'data'],
  ['a path too long for a socket', 'long'.repeat(50)],
])('has one holder at a time, at %s', async (_, name) => {
  const folder = dataFolder(join(await temporaryFolder(), name));
  const lock = await lockFolder(folder);
  await expect(lockFolder(folder)).rejects.toThrow(FolderInUseError);
  await expect(lockFolder(folder)).rejects.toThrow(`(process ${process.pid})`);
  await lock.release();
  await (await lockFolder(folder)).release();
  expect(await readdir(folder.lock)).toEqual([]);
});

it('goes to exactly one of several that start together', async () => {
  const folder = dataFolder(await temporaryFolder());
  const results = await Promise.allSettled([1, 2, 3].map(() => lockFolder(folder)));
  const locks = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
  expect(locks).toHaveLength(1);
  await locks[0].release();
});

it("ignores a dead holder whose process id is now another's", async () => {
  const folder = dataFolder(await temporaryFolder());
  await (await lockFolder(folder)).release();
  await writeFile(join(folder.lock, `${process.pid}-0000abcd`), '');
  await (await lockFolder(folder)).release();
  expect(await readdir(folder.lock)).toEqual([]);
});
