import { randomBytes } from 'node:crypto';
import { SendMessageCommand } from '@aws-sdk/client-sqs';
import { expect, it } from 'vitest';
import { logsRequest } from '../support/server-logs.ts';
import { isThorough } from '../support/thorough.ts';
import { AwsError, type RecordedCall } from './replica/account.ts';
import { writesDataFile } from './replica/aws-calls.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

const bodies = (stream: string) => lakelet.column(`SELECT body FROM ${stream} ORDER BY 1`);
const pipeline = () => lakelet.call('GET', '/api/v1/pipeline');
const batches = () => lakelet.pollerOf(lakelet.functions.writer);
const isCommitTo = (stream: string, { operation, needs }: RecordedCall) =>
  operation === 'PutObject' &&
  new RegExp(`/tables/${stream}-.*/_delta_log/\\d+\\.json$`).test(needs[0]?.resource ?? '');

it('passes a batch that no message can hold through S3', async () => {
  const rows = Array.from({ length: 2000 }, () => randomBytes(1000).toString('base64'));
  await lakelet.write('spilled', logsRequest(rows));
  expect(await lakelet.objects('spill/')).toHaveLength(1);
  expect(await bodies('spilled')).toEqual(rows.sort());
});

it('shows a backlog, then commits it at once', async () => {
  const rows = Array.from({ length: 25 }, (_, index) => `row ${100 + index}`);
  await batches().whilePaused(async () => {
    for (const row of rows) await lakelet.accept('backlog', logsRequest([row]));
    expect((await lakelet.cli('status')).stdout).toMatch(/Waiting +25 batches/);
  });
  await lakelet.drained();
  // One commit makes the table, and one adds every row.
  expect(lakelet.account.calls.filter((call) => isCommitTo('backlog', call))).toHaveLength(2);
  expect(await bodies('backlog')).toEqual(rows);
});

it("stores a client's retry once, though another instance takes it", async () => {
  const request = logsRequest(['once']);
  await lakelet.write('retried', request);
  lakelet.functions.ingest.recycle();
  lakelet.functions.writer.recycle();
  await lakelet.write('retried', request);
  expect(await bodies('retried')).toEqual(['once']);
});

it.each([
  ['is refused with 409', 'conflict', false, new AwsError('ConditionalRequestConflict', 'In flight.', 409)],
  ['succeeds and its answer is lost', 'lost', true, new AwsError('InternalError', 'Lost.', 500)],
])('stores a row once when its commit %s', async (_, stream, happens, error) => {
  let met = 0;
  lakelet.account.intercept = (call, pass) => {
    if (!isCommitTo(stream, call) || met++ > 0) return undefined;
    return (happens ? pass() : Promise.resolve()).then(() => Promise.reject(error));
  };
  await lakelet.write(stream, logsRequest(['once']));
  expect(met).toBeGreaterThan(1);
  expect(await bodies(stream)).toEqual(['once']);
});

it('stores a row once when a second writer commits the same batch while the first is uploading it', async () => {
  const request = logsRequest(['once']);
  const upload = lakelet.account.holdNext(writesDataFile);
  await lakelet.accept('raced', request);
  const release = await upload;
  await lakelet.accept('raced', request);
  await expect.poll(() => bodies('raced'), { timeout: 60_000 }).toEqual(['once']);
  release();
  await lakelet.drained();
  expect(await bodies('raced')).toEqual(['once']);
});

it('stores a row once when the writer dies with its commit on the way', async () => {
  await lakelet.write('crashed', logsRequest(['before']));
  const commit = lakelet.account.holdNext((call) => isCommitTo('crashed', call));
  await lakelet.accept('crashed', logsRequest(['during']));
  const release = await commit;
  lakelet.functions.writer.recycle();
  release();
  await lakelet.drained();
  expect(await bodies('crashed')).toEqual(['before', 'during']);
});

it('answers 503, which clients retry, when SQS fails', async () => {
  lakelet.account.intercept = ({ operation }) =>
    operation === 'SendMessage' ? Promise.reject(new AwsError('InternalError', 'Down.', 500)) : undefined;
  expect((await lakelet.sendJson('POST', '/v1/logs', logsRequest(['a']))).status).toBe(503);
});

it('keeps the batches of a failing table as dead letters, spares the others, and redrives them', async () => {
  lakelet.account.intercept = (call) =>
    isCommitTo('failing', call) ? Promise.reject(new AwsError('AccessDenied', 'For now.', 403)) : undefined;
  await batches().whilePaused(async () => {
    await lakelet.accept('failing', logsRequest(['a']));
    await lakelet.accept('healthy', logsRequest(['b']));
    await lakelet.accept('failing', logsRequest(['c']));
  });
  await lakelet.drained();
  expect((await lakelet.cli('status')).stdout).toMatch(/Dead letters +2 /);
  expect(await bodies('healthy')).toEqual(['b']);

  lakelet.account.intercept = undefined;
  expect((await lakelet.cli('redrive')).stdout).toContain('Put 2 batches back');
  await lakelet.drained();
  expect(await pipeline()).toMatchObject({ dead_letters: 0 });
  expect(await bodies('failing')).toEqual(['a', 'c']);
});

it.runIf(isThorough)(
  'adds no duplicate when a committed batch is delivered again and again, and redriven ten days later',
  async () => {
    batches().keepsMessages = true;
    await lakelet.write('repeated', logsRequest(['once']));
    batches().keepsMessages = false;
    expect(await pipeline()).toMatchObject({ dead_letters: 1 });
    await lakelet.account.clock.advance(10 * 86_400_000);
    await lakelet.fireSchedules();
    lakelet.functions.writer.recycle();
    expect((await lakelet.cli('redrive')).stdout).toContain('Put 1 batch back');
    await lakelet.drained();
    expect(await pipeline()).toMatchObject({ dead_letters: 0 });
    expect(await bodies('repeated')).toEqual(['once']);
  },
);

it('sets a message that is no batch aside, and logs why', async () => {
  await lakelet.clients.sqs.send(
    new SendMessageCommand({ QueueUrl: batches().queueUrl, MessageBody: 'not a batch' }),
  );
  await lakelet.write('beside', logsRequest(['a']));
  expect(await pipeline()).toMatchObject({ dead_letters: 1 });
  expect(await bodies('beside')).toEqual(['a']);
  expect(lakelet.functions.writer.logs.join('\n')).toContain('A queue message');
});
