import { describe, expect, test, vi } from 'vitest';
import { oldestMessageAge } from '../../shared/aws/sqs-age.ts';
import { openEnvelope } from '../../shared/aws/sqs-envelope.ts';
import { SqsQueue } from '../../shared/aws/sqs-queue.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { json, jsonError, md5, messageSent, mockAws, type Reply } from './mock-aws.ts';

async function queueAnswering(...replies: Reply[]) {
  const aws = await mockAws(...replies);
  const urls = { queueUrl: `${aws.endpoint}/1/batches`, deadLetterQueueUrl: `${aws.endpoint}/1/dead` };
  const store = new MemoryStore();
  const oldestAgeMs = vi.fn(async () => 7000);
  return { ...aws, ...urls, store, oldestAgeMs, queue: new SqsQueue({ ...urls, store, oldestAgeMs }) };
}

const counts = (visible: number, inFlight: number) =>
  json({
    Attributes: {
      ApproximateNumberOfMessages: `${visible}`,
      ApproximateNumberOfMessagesNotVisible: `${inFlight}`,
    },
  });
const deadLetter = (Body: string) =>
  json({ Messages: [{ Body, MD5OfBody: md5(Body), ReceiptHandle: 'handle' }] });

test('a payload is sent in an envelope', async () => {
  const { queue, calls, store, queueUrl } = await queueAnswering(messageSent);
  await queue.send(Uint8Array.of(0, 255));
  expect(calls[0].input.QueueUrl).toBe(queueUrl);
  expect(await openEnvelope(String(calls[0].input.MessageBody), store)).toEqual(Uint8Array.of(0, 255));
});

test('a refused send is a passing fault', async () => {
  const { queue } = await queueAnswering(jsonError('QueueDoesNotExist'));
  await expect(queue.send(Uint8Array.of(1))).rejects.toThrow(UnavailableError);
});

describe('status', () => {
  test('counts the batches being written as waiting', async () => {
    const byQueue: Reply = (response, call) =>
      (String(call.input.QueueUrl).endsWith('dead') ? counts(1, 0) : counts(2, 3))(response, call);
    const { queue } = await queueAnswering(byQueue, byQueue);
    expect(await queue.status()).toEqual({ waiting: 5, deadLetters: 1, oldestAgeMs: 7000 });
  });

  test('does not pay CloudWatch for the age of an empty queue', async () => {
    const { queue, oldestAgeMs } = await queueAnswering(counts(0, 0), counts(0, 0));
    expect(await queue.status()).toEqual({ waiting: 0, deadLetters: 0, oldestAgeMs: 0 });
    expect(oldestAgeMs).not.toHaveBeenCalled();
  });

  test('the age is the latest figure, and unknown without one', async () => {
    const Datapoints = [60, 180, 120].map((Timestamp) => ({ Timestamp, Maximum: Timestamp / 60 }));
    const aws = await mockAws(json({ Datapoints }), json({ Datapoints: [] }), jsonError('AccessDenied', 403));
    const age = oldestMessageAge(`${aws.endpoint}/1/batches`, silentMonitor);
    expect([await age(), await age(), await age()]).toEqual([3000, undefined, undefined]);
    expect(aws.calls[0].input.Dimensions).toEqual([{ Name: 'QueueName', Value: 'batches' }]);
  });
});

describe('redrive', () => {
  test('sends each body unchanged, and only then deletes it', async () => {
    const aws = await queueAnswering(deadLetter('body'), messageSent, json({}), json({}));
    expect(await aws.queue.redrive(new AbortController().signal)).toBe(1);
    expect(aws.calls).toMatchObject([
      { action: 'ReceiveMessage', input: { QueueUrl: aws.deadLetterQueueUrl, WaitTimeSeconds: 1 } },
      { action: 'SendMessage', input: { QueueUrl: aws.queueUrl, MessageBody: 'body' } },
      { action: 'DeleteMessage', input: { QueueUrl: aws.deadLetterQueueUrl, ReceiptHandle: 'handle' } },
      { action: 'ReceiveMessage' },
    ]);
  });

  test('keeps a dead letter that could not be sent', async () => {
    const { queue, actions } = await queueAnswering(deadLetter('body'), jsonError('AccessDenied', 403));
    await expect(queue.redrive(new AbortController().signal)).rejects.toThrow(UnavailableError);
    expect(actions()).toEqual(['ReceiveMessage', 'SendMessage']);
  });

  test('finishes what it holds when time is up, and takes no more', async () => {
    const controller = new AbortController();
    const late: Reply = (response, call) => {
      controller.abort();
      deadLetter('body')(response, call);
    };
    const { queue, actions } = await queueAnswering(late, messageSent, json({}));
    expect(await queue.redrive(controller.signal)).toBe(1);
    expect(actions()).toEqual(['ReceiveMessage', 'SendMessage', 'DeleteMessage']);
  });
});
