import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, readdir, realpath, rm, symlink } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { systemCodeOf } from '../errors.ts';
import type { DataFolder } from './data-folder.ts';
import { makeDurableFolder } from './disk.ts';

/** A socket's path holds 104 bytes on macOS, and its name takes up to 20 of them. */
const maxSocketFolderBytes = 80;
const maxAttempts = 6;
const maxStepBackMs = 100;

export interface FolderLock {
  release(): Promise<void>;
}

export class FolderInUseError extends Error {
  override readonly name = 'FolderInUseError';

  constructor(folder: DataFolder, processId?: string) {
    const holder = processId ? ` (process ${processId})` : '';
    super(`Another Lakelet server${holder} is using ${folder.root}. Stop it, or choose another --data-dir.`);
  }
}

/**
 * Takes a data folder for this process, or throws a `FolderInUseError`.
 *
 * The lock is a listening socket, which the kernel closes however its process ends. A file with a
 * process id would not do: after a restart, or in a container, another process has that id.
 * Each contender listens first and looks for others second, so two can never both find nobody.
 */
export async function lockFolder(folder: DataFolder): Promise<FolderLock> {
  await makeDurableFolder(folder.lock);
  if (process.platform === 'win32') return lockWithPipe(folder);
  return withShortPath(folder.lock, async (sockets) => {
    // Two that start together find each other, and both step back for a random time.
    for (let attempt = 1; ; attempt++) {
      const name = `${process.pid}-${randomBytes(4).toString('hex')}`;
      const server = await listen(join(sockets, name));
      const release = async (): Promise<void> => {
        server.close();
        await rm(join(folder.lock, name), { force: true });
      };
      const rival = await findRival(sockets, name);
      if (!rival) return { release };
      await release();
      if (attempt === maxAttempts) throw new FolderInUseError(folder, rival.split('-')[0]);
      await setTimeout(Math.random() * maxStepBackMs);
    }
  });
}

/** The name of another socket that is listening. Those that are not are removed. */
async function findRival(sockets: string, ownName: string): Promise<string | undefined> {
  for (const name of await readdir(sockets)) {
    if (name === ownName || !/^\d+-[0-9a-f]{8}$/.test(name)) continue;
    if (await isListening(join(sockets, name))) return name;
    await rm(join(sockets, name), { force: true });
  }
  return undefined;
}

/** Windows keeps pipes outside the file system, and lets one process own a name. */
async function lockWithPipe(folder: DataFolder): Promise<FolderLock> {
  const hash = createHash('sha256').update(await realpath(folder.root));
  const server = await listen(`\\\\.\\pipe\\lakelet-${hash.digest('hex')}`).catch((error: unknown) => {
    throw systemCodeOf(error) === 'EADDRINUSE' ? new FolderInUseError(folder) : error;
  });
  return { release: async () => void server.close() };
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen({ path, writableAll: process.platform !== 'win32' }).unref(), 'listening');
  return server;
}

async function isListening(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(systemCodeOf(error) ?? '');
  } finally {
    socket.destroy();
  }
}

async function withShortPath<T>(folder: string, use: (path: string) => Promise<T>): Promise<T> {
  if (Buffer.byteLength(folder) <= maxSocketFolderBytes) return use(folder);
  const base = Buffer.byteLength(tmpdir()) < maxSocketFolderBytes - 20 ? tmpdir() : '/tmp';
  const temporary = await mkdtemp(join(base, 'lakelet-'));
  try {
    await symlink(folder, join(temporary, 'lock'));
    return await use(join(temporary, 'lock'));
  } finally {
    await rm(temporary, { recursive: true });
  }
}
