import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { upkeepLimits } from '../../shared/limits.ts';
import { logsRequest } from '../support/server-logs.ts';
import { askDeltalake } from './outside-readers.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');
const HOUR = 3_600_000;
const DAY = 24 * HOUR;

const dataFiles = async (stream: string) =>
  (await lakelet.objects(`tables/${stream}-`)).filter(({ Key }) => Key?.includes('/p_date='));
const bodies = (stream: string) => lakelet.column(`SELECT body FROM ${stream} ORDER BY 1`);

async function passAfter(ms: number) {
  await lakelet.account.clock.advance(ms);
  await lakelet.fireSchedules();
}

it('does nothing, and fails nothing, in an empty bucket', async () => {
  await lakelet.fireSchedules();
  expect(await lakelet.objects('')).toEqual([]);
  expect(lakelet.functions.maintenance.logs.join('\n')).not.toContain('"level":"ERROR"');
});

it('compacts on schedule, and deletes the old files only after the grace period', async () => {
  const rows = ['a', 'b', 'c'];
  const time = Date.now() - 3 * DAY;
  for (const row of rows) await lakelet.write('scheduled', logsRequest([row], time));
  await passAfter(HOUR);
  expect(await lakelet.query('SELECT count(*) FROM scheduled')).toMatchObject({
    rows: [[3]],
    files_scanned: 1,
  });
  await passAfter(upkeepLimits.fileGraceMs / 2);
  expect(await dataFiles('scheduled')).toHaveLength(4);
  await passAfter(upkeepLimits.fileGraceMs);
  expect(await dataFiles('scheduled')).toHaveLength(1);
  expect(await bodies('scheduled')).toEqual(rows);
});

it('compacts on demand, through the queue of jobs', async () => {
  const time = Date.now();
  for (const row of ['a', 'b']) await lakelet.write('asked', logsRequest([row], time));
  const response = await lakelet.request('/api/v1/logstream/asked/compact', { method: 'POST' });
  expect(response.status).toBe(202);
  const record = () => lakelet.call('GET', response.headers.get('location') ?? '');
  await expect
    .poll(record, { timeout: 60_000 })
    .toMatchObject({ status: 'succeeded', files_removed: 2, files_added: 1 });
  expect(await bodies('asked')).toEqual(['a', 'b']);
});

it('expires rows past the retention, and then their files', async () => {
  await lakelet.write('kept', logsRequest(['old'], Date.now() - 40 * DAY));
  await lakelet.write('kept', logsRequest(['new']));
  await lakelet.fireSchedules();
  expect(await bodies('kept')).toEqual(['new', 'old']);
  await lakelet.call('PUT', '/api/v1/logstream/kept/settings', { retentionDays: 30 });
  await lakelet.fireSchedules();
  expect(await bodies('kept')).toEqual(['new']);
  await passAfter(upkeepLimits.fileGraceMs + HOUR);
  expect(await dataFiles('kept')).toHaveLength(1);
});

it('moves old files to a cheaper class, where both engines and deltalake still read them', async () => {
  const rows = Array.from({ length: 400 }, () => randomBytes(500).toString('hex')).sort();
  await lakelet.write('tiered', logsRequest(rows, Date.now() - 40 * DAY));
  await lakelet.call('PUT', '/api/v1/logstream/tiered/settings', {
    tiering: { afterDays: 30, storageClass: 'GLACIER_IR' },
  });
  // The first pass compacts, and the second finds the day at rest and the old file past its grace.
  await passAfter(HOUR);
  await passAfter(upkeepLimits.fileGraceMs + HOUR);
  expect((await dataFiles('tiered')).map(({ StorageClass }) => StorageClass)).toEqual(['GLACIER_IR']);
  expect(await bodies('tiered')).toEqual(rows);
  expect(await lakelet.column('SELECT body FROM tiered ORDER BY 1', { engine: 'duckdb' })).toEqual(rows);
  expect((await askDeltalake(lakelet, 'tiered', ['body'])).rows.flat().sort()).toEqual(rows);
});

it('deletes by predicate, leaves no file that held the rows, and logs nothing of the predicate', async () => {
  const person = 'someone@example.com';
  await lakelet.write('people', logsRequest([person, 'another', person]));
  const [original] = await dataFiles('people');
  const predicate = { where: 'body = ?', params: [person] };
  expect(await lakelet.job('people', 'delete', { ...predicate, dry_run: true })).toMatchObject({
    rows_matched: 2,
    rows_deleted: 0,
  });
  expect(await lakelet.job('people', 'delete', predicate)).toMatchObject({
    status: 'succeeded',
    rows_deleted: 2,
  });
  expect(await bodies('people')).toEqual(['another']);
  await passAfter(upkeepLimits.fileGraceMs + HOUR);
  expect((await dataFiles('people')).map(({ Key }) => Key)).not.toContain(original?.Key);
  for (const { Key = '' } of await lakelet.objects(''))
    expect((await lakelet.read(Key)).includes(person), Key).toBe(false);
  expect(
    Object.values(lakelet.functions)
      .flatMap(({ logs }) => logs)
      .join('\n'),
  ).not.toContain(person);
});
