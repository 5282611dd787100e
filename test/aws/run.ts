// `npm run test:aws`: installs and starts the replica's parts, runs the suites, and stops everything.
// Arguments go to vitest, so `npm run test:aws -- upkeep` runs one file. `--install` only installs.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../shared/errors.ts';
import { offlineEnvironment } from '../support/vitest-options.ts';
import type { Parts } from './parts.ts';
import { synthesise } from './tools/cdk.ts';
import { installCollector } from './tools/collector.ts';
import { installNode } from './tools/node.ts';
import { Program, stopAll } from './tools/processes.ts';
import { installPython, startMoto } from './tools/python.ts';
import { findJava, installTrino, startTrino } from './tools/trino.ts';

async function startParts(folder: string): Promise<Parts> {
  if (process.platform !== 'linux')
    throw new Error("The replica needs Linux, since it runs Lambda's binaries.");
  const java = await findJava();
  const python = installPython();
  const [pythonBin, motoUrl, trinoUrl, node, collector] = await Promise.all([
    python,
    python.then(startMoto),
    installTrino().then((home) => startTrino(java, home, join(folder, 'trino'))),
    installNode(),
    installCollector(),
    synthesise(folder),
  ]);
  return { folder, pythonBin, motoUrl, trinoUrl, node, collector };
}

async function runSuites(parts: Parts): Promise<number> {
  const args = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/aws/vitest.config.ts'];
  const vitest = new Program(process.execPath, [...args, ...process.argv.slice(2)], {
    // So that frozen functions and Collectors end with it, however it ends.
    detached: true,
    stdio: ['ignore', 'inherit', 'inherit'],
    env: { ...process.env, LAKELET_REPLICA: JSON.stringify(parts) },
  });
  return (await vitest.exited) ?? 1;
}

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
Object.assign(process.env, offlineEnvironment);
const folder = mkdtempSync(join(tmpdir(), 'lakelet-replica-'));
process.on('exit', () => {
  stopAll();
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

try {
  if (process.argv[2] === '--install') {
    await Promise.all([installPython(), installTrino(), installNode(), installCollector()]);
    process.exit(0);
  }
  const parts = await startParts(folder);
  console.log(`The replica's parts were ready after ${Math.round(process.uptime())} s`);
  process.exit(await runSuites(parts));
} catch (error) {
  console.error(messageOf(error));
  process.exit(1);
}
