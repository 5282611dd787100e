import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { Random } from '../../cli/demo/random.ts';
import { temporaryFolder } from '../local/folders.ts';
import { eventually, startServer } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { expectExactly, uniqueBodies } from './rows.ts';

const kills = 20;
const clientsPerStream = 4;

it(`has every row exactly once after ${kills} SIGKILLs under load`, async () => {
  const dataDir = await temporaryFolder();
  const random = new Random('sigkill');
  const acknowledged = { first: [] as string[], second: [] as string[] };
  let server = await startServer({ dataDir });
  let isUp = true;
  let isDone = false;
  let retries = 0;
  onTestFinished(async () => {
    isDone = true;
    await server.kill();
  });

  /** Sends as an OTLP exporter does: the same request again, until it is acknowledged. */
  async function client(stream: string, bodiesSoFar: string[]) {
    while (!isDone) {
      const bodies = uniqueBodies(random.integer(1, 20));
      const request = logsRequest(bodies);
      for (;;) {
        await eventually(() => isUp, 'a server');
        const response = await server
          .post('/v1/logs', request, { 'x-p-stream': stream })
          .catch(() => undefined);
        await response?.arrayBuffer().catch(() => {});
        if (response?.status === 200) break;
        expect([undefined, 503]).toContain(response?.status);
        retries++;
      }
      bodiesSoFar.push(...bodies);
      await setTimeout(random.integer(0, 4));
    }
  }

  async function killer() {
    let killsWithBacklog = 0;
    for (let kill = 0; kill < kills; kill++) {
      const before = acknowledged.first.length;
      await eventually(() => acknowledged.first.length > before, 'load');
      // Every other kill comes in the middle of a compaction, if there is anything to compact.
      await setTimeout(random.integer(0, 1200));
      if (kill % 2 === 1) {
        server.post('/api/v1/logstream/first/compact', {}).catch(() => {});
        await setTimeout(random.integer(0, 600));
      }
      isUp = false;
      expect(await server.kill()).toMatchObject({
        signal: 'SIGKILL',
        stderr: expect.not.stringContaining('ERROR'),
      });
      if ((await readdir(join(dataDir, '_local/queue'))).length > 0) killsWithBacklog++;
      server = await startServer({ dataDir });
      isUp = true;
    }
    isDone = true;
    return killsWithBacklog;
  }

  const streams = Object.entries(acknowledged);
  const clients = streams.flatMap((stream) =>
    Array.from({ length: clientsPerStream }, () => client(...stream)),
  );
  const [killsWithBacklog] = await Promise.all([killer(), ...clients]);

  for (const [stream, bodies] of streams) await expectExactly(server, stream, bodies);
  // Otherwise the kills hit nothing, and the test proved nothing.
  expect(killsWithBacklog).toBeGreaterThan(kills / 2);
  expect(retries).toBeGreaterThan(0);
  const rows = acknowledged.first.length + acknowledged.second.length;
  console.log(`${rows} rows, ${retries} retries, ${killsWithBacklog} of ${kills} kills with batches queued`);
});
