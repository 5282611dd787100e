import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { expect, onTestFinished } from 'vitest';
import type { TestServer } from '../support/server.ts';

/** A way to make the kernel refuse a server's writes. */
export interface SmallDisk {
  /** Starts a server on this disk. */
  readonly through: string[];
  fill(server: TestServer): Promise<unknown>;
  makeRoom(server: TestServer): Promise<unknown>;
}

const diskBytes = 16 * 2 ** 20;

/** The mount is in a namespace of its own, so it needs no root, and goes when its holder does. */
function mounting(folder: string, then: string) {
  const script = `mount -t tmpfs -o size=${diskBytes} tmpfs "$0" && ${then}`;
  return ['--user', '--map-root-user', '--mount', 'sh', '-c', script, folder];
}

export const mayMount = spawnSync('unshare', mounting(tmpdir(), 'true')).status === 0;

/** A tmpfs at `folder`, which another file fills to the last block. */
export async function tmpfs(folder: string): Promise<SmallDisk> {
  const holder = spawn('unshare', mounting(folder, 'echo mounted && exec cat'), {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => void holder.kill());
  await once(holder.stdout, 'data');
  const ballast = `/proc/${holder.pid}/root${folder}/ballast`;
  return {
    through: ['nsenter', `--target=${holder.pid}`, '--user', '--mount', '--preserve-credentials'],
    fill: () => expect(writeFile(ballast, Buffer.alloc(diskBytes))).rejects.toMatchObject({ code: 'ENOSPC' }),
    makeRoom: () => rm(ballast),
  };
}

/** Needs no privilege at all: the server may write no file past its hundredth byte. */
export async function fileSizeLimit(): Promise<SmallDisk> {
  const through = ['prlimit', '--fsize=unlimited:'];
  async function limit(server: TestServer, bytes: string) {
    through[1] = `--fsize=${bytes}:`;
    execFileSync('prlimit', [`--pid=${server.child.pid}`, through[1]]);
  }
  return {
    through,
    fill: (server) => limit(server, '100'),
    makeRoom: (server) => limit(server, 'unlimited'),
  };
}
