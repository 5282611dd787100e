import { existsSync } from 'node:fs';
import { cp, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { DAY, useStreams } from '../streams/stream-client.ts';
import { eventually, startServer } from '../support/server.ts';

const lakelet = useStreams();

it("removes a deleted stream's folder, from a copy of the store in which the grace period is over", async () => {
  await lakelet.create('swept');
  await lakelet.write('swept', { n: 1 });
  await lakelet.ok('DELETE', 'logstream/swept');
  const dataDir = await mkdtemp(join(tmpdir(), 'lakelet-test-'));
  onTestFinished(() => rm(dataDir, { recursive: true }));
  const record = JSON.parse(await readFile(join(lakelet.dataDir, 'streams/swept.json'), 'utf8'));
  const folder = `tables/swept-${record.droppedTables[0].id}`;
  for (const path of [folder, 'streams/swept.json'])
    await cp(join(lakelet.dataDir, path), join(dataDir, path), { recursive: true });
  record.droppedTables[0].deletedAt -= DAY;
  await writeFile(join(dataDir, 'streams/swept.json'), JSON.stringify(record));
  const server = await startServer({ dataDir });
  await eventually(() => !existsSync(join(dataDir, folder)), 'the folder to go', 30_000).finally(server.stop);
  expect(server.output.stderr).toBe('');
});
