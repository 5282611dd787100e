import { join } from 'node:path';
import { cached } from './cache.ts';
import { run } from './processes.ts';

/** The package of binaries that the `node` package's install script would fetch. */
const name = `node-linux-${process.arch}`;
const version = '24.21.0';

/** Returns the path of the Node that Lambda's `nodejs24.x` stands for. */
export async function installNode(): Promise<string> {
  const folder = await cached('node', [name, version], async (target) => {
    const options = ['--ignore-scripts', '--no-audit', '--no-fund', '--no-update-notifier'];
    await run('npm', ['install', ...options, '--prefix', target, `${name}@${version}`], { cwd: target });
  });
  return join(folder, 'node_modules', name, 'bin/node');
}
