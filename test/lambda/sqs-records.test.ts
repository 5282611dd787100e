import { randomUUID } from 'node:crypto';
import { expect, test, vi } from 'vitest';
import { jobConsumer } from '../../functions/lambda/job-consumer.ts';
import { consumeRecords, sqsEventSchema } from '../../functions/lambda/sqs-records.ts';
import { sealEnvelope } from '../../shared/aws/sqs-envelope.ts';
import { SqsRetries } from '../../shared/aws/sqs-retries.ts';
import { FormatError, UnavailableError } from '../../shared/errors.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import type { QueueConsumer } from '../../shared/queue/queue.ts';
import { encodeJson } from '../../shared/store/json-object.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { json, jsonError, mockAws, type Reply } from './mock-aws.ts';

const store = new MemoryStore();
const sound = await sealEnvelope(Uint8Array.of(1), store);

function record(messageId: string, body = sound, deliveries = 1) {
  return {
    messageId,
    body,
    receiptHandle: `of ${messageId}`,
    attributes: { ApproximateReceiveCount: `${deliveries}` },
  };
}

/** Fails what it cannot read, and the ids that start with "busy". */
const consume: QueueConsumer = async (deliveries) => {
  const failures = [];
  for (const { id, read } of deliveries) {
    const error = await read().then(
      () => id.startsWith('busy') && new UnavailableError('busy'),
      (thrown) => thrown,
    );
    if (error) failures.push({ id, error });
  }
  return failures;
};

async function deliver(Records: unknown[], replies: Reply[] = [], signal = new AbortController().signal) {
  const { endpoint, calls } = await mockAws(...replies);
  const retries = new SqsRetries(`${endpoint}/1/batches`, silentMonitor);
  const result = await consumeRecords(sqsEventSchema.parse({ Records }), { consume, store, retries, signal });
  return { calls, failed: result.batchItemFailures.map(({ itemIdentifier }) => itemIdentifier) };
}

test('a clean event fails nothing and calls nobody', async () => {
  expect(await deliver([record('a'), record('b')])).toEqual({ calls: [], failed: [] });
});

test('a passing fault waits longer each time, and a damaged message does not', async () => {
  const { calls, failed } = await deliver(
    [
      record('a'),
      record('busy1'),
      record('busy4', sound, 4),
      record('busy9', sound, 9),
      record('bad', '?', 9),
    ],
    [json({})],
  );
  expect(failed).toEqual(['busy1', 'busy4', 'busy9', 'bad']);
  expect(calls[0].input.Entries).toMatchObject([
    { ReceiptHandle: 'of busy1', VisibilityTimeout: 10 },
    { ReceiptHandle: 'of busy4', VisibilityTimeout: 80 },
    { ReceiptHandle: 'of busy9', VisibilityTimeout: 900 },
    { ReceiptHandle: 'of bad', VisibilityTimeout: 10 },
  ]);
});

test('visibility changes go ten to a call', async () => {
  const records = Array.from({ length: 11 }, (_, index) => record(`busy${index}`));
  const { calls } = await deliver(records, [json({}), json({})]);
  expect(calls.map(({ input }) => (input.Entries as unknown[]).length).sort()).toEqual([1, 10]);
});

test('a message that comes twice fails once, even if SQS refuses to bring it back early', async () => {
  const { failed } = await deliver(
    [record('busy'), record('a'), record('busy')],
    [jsonError('AccessDenied', 403)],
  );
  expect(failed).toEqual(['busy']);
});

test('records that there is no time to read stay in the queue', async () => {
  expect((await deliver([record('a')], [json({})], AbortSignal.abort())).failed).toEqual(['a']);
});

test('a job that is cut short is queued afresh, and one that fails stays', async () => {
  const job = { formatVersion: 1, kind: 'compact', id: randomUUID(), stream: 'logs', requestedAt: 0 };
  const runQueued = vi
    .fn()
    .mockResolvedValueOnce(true)
    .mockResolvedValueOnce(false)
    .mockRejectedValueOnce(new UnavailableError('busy'));
  const send = vi.fn(async () => {});
  const { signal } = new AbortController();
  const payloads = Object.entries({ done: job, cutShort: job, busy: job, damaged: {} });
  const failures = await jobConsumer({
    upkeep: { runQueued },
    jobs: { send },
    monitor: silentMonitor,
    signal,
  })(payloads.map(([id, value]) => ({ id, read: async () => encodeJson(value) })));
  expect(send.mock.calls).toEqual([[encodeJson(job)]]);
  expect(failures).toEqual([
    { id: 'busy', error: expect.any(UnavailableError) },
    { id: 'damaged', error: expect.any(FormatError) },
  ]);
});
