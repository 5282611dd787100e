import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { temporaryFolder } from '../local/folders.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { expectExactly, uniqueBodies } from './rows.ts';
import { fileSizeLimit, mayMount, tmpfs } from './small-disks.ts';

const disks = [...(mayMount ? [tmpfs] : []), fileSizeLimit].map((make) => ({ make, name: make.name }));

async function setUp(make: (typeof disks)[number]['make']) {
  const dataDir = await temporaryFolder();
  const disk = await make(dataDir);
  const accepted: string[] = [];
  async function start() {
    const server = await startServer({ dataDir, through: disk.through });
    onTestFinished(async () => void (await server.kill()));
    return server;
  }
  async function send(server: TestServer, bodies = uniqueBodies(50)) {
    const response = await server.post('/v1/logs', logsRequest(bodies));
    if (response.status === 200) accepted.push(...bodies);
    return response;
  }
  return { dataDir, disk, accepted, start, send };
}

it.each(disks)('gives 503 on a full disk ($name), damages nothing, and recovers', async ({ make }) => {
  const { dataDir, disk, accepted, start, send } = await setUp(make);
  let server = await start();
  await send(server);
  await server.drained();

  // The disk must fill between an acknowledgement and its commit, which a busy machine can miss.
  for (;;) {
    expect((await send(server)).status).toBe(200);
    await disk.fill(server);
    const isStuck = () => /is full/.test(server.output.stderr);
    await eventually(async () => isStuck() || (await server.pipeline()).waiting === 0, 'the writer');
    if (isStuck()) break;
    await disk.makeRoom(server);
  }

  async function expectFullButReadable() {
    for (const stream of ['logs', 'new']) {
      const response = await server.post('/v1/logs', logsRequest(uniqueBodies(50)), { 'x-p-stream': stream });
      expect([response.status, response.headers.get('retry-after')]).toEqual([503, '1']);
      const { message } = await response.json();
      expect(message).toMatch('is full');
      expect(message).not.toContain(dataDir);
    }
    expect((await server.query('SELECT count(*) FROM logs')).rows).toEqual([[accepted.length - 50]]);
    expect(await server.pipeline()).toMatchObject({ waiting: 1, dead_letters: 0 });
  }
  await expectFullButReadable();

  expect(await server.stop()).toMatchObject({ status: 0, stdout: expect.stringContaining('1 batch kept') });
  server = await start();
  await expectFullButReadable();

  await disk.makeRoom(server);
  expect((await send(server)).status).toBe(200);
  await expectExactly(server, 'logs', accepted);
});

it.each(disks)(
  'keeps all that it accepted while a disk ($name) fills and empties under load',
  async ({ make }) => {
    const { disk, accepted, start, send } = await setUp(make);
    const server = await start();
    const statuses: number[] = [];
    let isDone = false;
    async function client() {
      while (!isDone) {
        const response = await send(server, uniqueBodies(5));
        await response.arrayBuffer();
        statuses.push(response.status);
        await setTimeout(20);
      }
    }
    async function tide() {
      for (let round = 0; round < 10; round++) {
        await eventually(() => statuses.at(-1) === 200, 'a batch to be accepted');
        await setTimeout(round * 70);
        await disk.fill(server);
        await eventually(() => statuses.at(-1) === 503, 'a batch to be refused');
        await setTimeout(200);
        await disk.makeRoom(server);
      }
    }
    await Promise.all([client(), client(), client(), tide().finally(() => (isDone = true))]);
    expect(new Set(statuses)).toEqual(new Set([200, 503]));
    await expectExactly(server, 'logs', accepted);
  },
);
