import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../../shared/errors.ts';
import { projectRoot } from './project-root.ts';

/** A processor, as npm names it. */
export type Cpu = 'arm64' | 'x64';

export interface BindingOptions {
  /** How long a download may take. */
  readonly timeoutMs: number;
  /** The folder with `package-lock.json`, `node_modules` and `.cache`. */
  readonly root?: string;
}

const lockSchema = z.object({ packages: z.record(z.string(), z.unknown()) });
const lockedSchema = z.object({ version: z.string(), integrity: z.string() });
type Locked = z.infer<typeof lockedSchema>;

export function bindingName(cpu: Cpu): string {
  return `@duckdb/node-bindings-linux-${cpu}`;
}

/**
 * The folder of DuckDB's native package for Lambda. npm installs only the one for this machine,
 * so any other is downloaded once into `.cache`, and checked against the lock file.
 */
export function duckDbBinding(cpu: Cpu, { timeoutMs, root = projectRoot }: BindingOptions): string {
  const name = bindingName(cpu);
  const installed = join(root, 'node_modules', name);
  if (existsSync(join(installed, 'duckdb.node'))) return installed;

  const lock = lockSchema.parse(JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8')));
  const locked = lockedSchema.parse(lock.packages[`node_modules/${name}`]);
  const cache = join(root, '.cache');
  const cached = join(cache, `duckdb-linux-${cpu}-${locked.version}`);
  if (existsSync(cached)) return cached;

  mkdirSync(cache, { recursive: true });
  const scratch = mkdtempSync(join(cache, 'download-'));
  try {
    renameSync(download(name, locked, scratch, timeoutMs), cached);
  } catch (cause) {
    // Another process may have finished the same download first.
    if (existsSync(cached)) return cached;
    throw new Error(
      `Lambda needs ${name}@${locked.version}, which could not be downloaded. ` +
        `With the npm registry in reach, run "npx cdk synth" again: once is enough.\n${messageOf(cause)}`,
      { cause },
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return cached;
}

function download(name: string, locked: Locked, folder: string, timeoutMs: number): string {
  const options = { cwd: folder, stdio: 'pipe', timeout: timeoutMs, killSignal: 'SIGKILL' } as const;
  const flags = ['--ignore-scripts', '--prefer-offline', '--fetch-retries=0', '--loglevel=error'];
  // On Windows npm is a batch file, which only a shell runs.
  const shell = process.platform === 'win32';
  execFileSync('npm', ['pack', `${name}@${locked.version}`, ...flags], { ...options, shell });

  const [tarball] = readdirSync(folder);
  if (!tarball) throw new Error('"npm pack" wrote no file.');
  const digest = createHash('sha512').update(readFileSync(join(folder, tarball)));
  if (!locked.integrity.split(' ').includes(`sha512-${digest.digest('base64')}`))
    throw new Error('The download does not match its hash in package-lock.json.');
  execFileSync('tar', ['-xzf', tarball], options);
  return join(folder, 'package');
}
