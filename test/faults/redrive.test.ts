import { copyFile, readFile, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { dataFolder } from '../../shared/local/data-folder.ts';
import { filesIn, temporaryFolder } from '../local/folders.ts';
import { runLakelet, startServer } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { expectExactly, uniqueBodies } from './rows.ts';

it('redrives the batches that a damaged table turned away, and writes no row twice', async () => {
  const folder = dataFolder(await temporaryFolder());
  const start = () => startServer({ dataDir: folder.root });
  let server = await start();
  onTestFinished(async () => void (await server.kill()));
  const lakelet = async (command: string) => (await runLakelet([command, '--endpoint', server.url])).stdout;
  const bodies = uniqueBodies(4);
  await server.post('/v1/logs', logsRequest(bodies.slice(0, 1)));
  await server.stop();

  const [table] = await filesIn(join(folder.root, 'tables'));
  const commit = join(table, '_delta_log', `${'0'.repeat(20)}.json`);
  const intact = await readFile(commit);
  await writeFile(commit, 'not a commit');
  server = await start();
  // With no times, only the id that each batch was given keeps it from being written twice.
  for (const body of bodies.slice(1))
    expect((await server.post('/v1/logs', logsRequest([body], 0))).status).toBe(200);
  await server.drained();
  expect(await lakelet('status')).toMatch(/Dead letters +3 /);
  expect(server.output.stderr).toMatch('A batch became a dead letter');

  expect(await lakelet('redrive')).toMatch('Put 3 batches back');
  await server.drained();
  expect(await server.pipeline()).toMatchObject({ dead_letters: 3 });

  const copies = await temporaryFolder();
  const copyAll = async (from: string, to: string) =>
    Promise.all((await filesIn(from)).map((file) => copyFile(file, join(to, basename(file)))));
  await copyAll(folder.deadLetters, copies);
  await writeFile(commit, intact);
  expect(await lakelet('redrive')).toMatch('Put 3 batches back');
  await expectExactly(server, 'logs', bodies);

  // As when a commit succeeded but its writer never learnt so: dead letters whose rows are in the table.
  await server.kill();
  await copyAll(copies, folder.deadLetters);
  server = await start();
  expect(await lakelet('redrive')).toMatch('Put 3 batches back');
  await expectExactly(server, 'logs', bodies);
});
