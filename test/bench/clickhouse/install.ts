import { createRequire } from 'node:module';
import { join } from 'node:path';
import { cached } from '../../aws/tools/cache.ts';
import { run } from '../../aws/tools/processes.ts';

const pin = 'chdb@3.4.0';

/** Installs embedded ClickHouse (550 MB) outside the project on first use, and returns the package's folder. */
export async function installClickHouse(): Promise<string> {
  const folder = await cached('chdb', [pin], async (target) => {
    const options = ['--ignore-scripts', '--no-audit', '--no-fund', '--no-update-notifier'];
    await run('npm', ['install', ...options, '--prefix', target, pin], { cwd: target });
  });
  return join(folder, 'node_modules/chdb');
}

/** A chdb `Session` whose tables live in `dataFolder`. A process can have one at a time. */
export function openClickHouse(packageFolder: string, dataFolder: string) {
  const { Session } = createRequire(import.meta.url)(packageFolder);
  const session = new Session(dataFolder);
  session.query("SET session_timezone = 'UTC'");
  session.query('CREATE DATABASE IF NOT EXISTS otel');
  session.query('USE otel');
  return session;
}
