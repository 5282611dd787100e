import { expect, it, onTestFinished } from 'vitest';
import { upkeepLimits } from '../../shared/limits.ts';
import { eventually, startServer } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { expectExactly, uniqueBodies } from './rows.ts';

it('compacts with nobody asking, while queries go on seeing every row once', async () => {
  const server = await startServer();
  onTestFinished(async () => void (await server.kill()));
  const bodies = uniqueBodies(upkeepLimits.mergeFanIn + 1);
  const timeMs = Date.now();
  for (const body of bodies) {
    await server.post('/v1/logs', logsRequest([body], timeMs));
    await server.drained();
  }
  const counts = new Set();
  const isCompacted = async () => {
    const { rows, files_scanned } = await server.query('SELECT body FROM logs');
    counts.add(rows.length);
    return files_scanned <= 2;
  };
  await eventually(isCompacted, 'a scheduled pass', 180_000);
  expect(counts).toEqual(new Set([bodies.length]));
  await expectExactly(server, 'logs', bodies);
  expect(await server.stop()).toMatchObject({ status: 0 });
});
