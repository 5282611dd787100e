import type { TestProject } from 'vitest/node';
import { buildCli } from '../../scripts/build-cli.ts';
import { buildWeb } from '../../scripts/build-web.ts';
import { eventually, startServer } from '../support/server.ts';

/** One server with the demo and a key, for every file of the suite. */
export default async function setup(project: TestProject) {
  await Promise.all([buildCli(), buildWeb()]);
  const key = 'the-admin-key-of-the-browser-tests';
  const server = await startServer({ args: ['--demo'], env: { LAKELET_ADMIN_KEY: key } });
  const hasCaughtUp = async (stream: string) =>
    (await server.query(`SELECT 1 FROM ${stream} LIMIT 1`, { start_time: '30s' })).rows.length > 0;
  for (const stream of ['traces', 'logs', 'metrics'])
    await eventually(() => hasCaughtUp(stream), `the demo's ${stream}`, 180_000);
  project.provide('demo', { url: server.url, key });
  return () => server.stop();
}
