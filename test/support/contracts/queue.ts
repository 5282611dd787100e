import { createHash, randomBytes } from 'node:crypto';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { FormatError, UnavailableError } from '../../../shared/errors.ts';
import { queueLimits } from '../../../shared/limits.ts';
import type { DeliveryFailure, QueueAdmin, QueueConsumer, QueueSender } from '../../../shared/queue/queue.ts';
import { eventually } from '../server.ts';

export interface QueueUnderTest {
  readonly queue: QueueSender & QueueAdmin;
  /** Starts delivering to `consumer`, and goes on until `close`. Retries should come quickly. */
  consume(consumer: QueueConsumer): void;
  close(): Promise<unknown>;
}

const digest = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

/** What every queue promises. `open` gives an empty queue that allows three deliveries or more. */
export function queueContract(name: string, open: () => Promise<QueueUnderTest>) {
  describe(`${name} keeps the queue's contract`, () => {
    let subject: QueueUnderTest;
    beforeEach(async () => {
      subject = await open();
    });
    afterEach(() => subject.close());

    const sendAll = (...texts: string[]) =>
      Promise.all(texts.map((text) => subject.queue.send(Buffer.from(text))));
    const statusBecomes = (waiting: number, deadLetters: number) =>
      eventually(async () => {
        expect(await subject.queue.status()).toMatchObject({ waiting, deadLetters });
        return true;
      }, 'the queue to settle');

    /** Consumes with `handle`, which fails a delivery by throwing. Returns the payloads that it took. */
    function consumeEach(handle: (text: string) => void = () => {}) {
      const taken: Buffer[] = [];
      subject.consume(async (deliveries) => {
        const failures: DeliveryFailure[] = [];
        for (const delivery of deliveries) {
          try {
            const payload = Buffer.from(await delivery.read());
            handle(payload.toString());
            taken.push(payload);
          } catch (error) {
            failures.push({ id: delivery.id, error });
          }
        }
        return failures;
      });
      return taken;
    }

    it('is empty at first', async () => {
      expect(await subject.queue.status()).toEqual({ waiting: 0, oldestAgeMs: 0, deadLetters: 0 });
      expect(await subject.queue.redrive(new AbortController().signal)).toBe(0);
    });

    it('delivers any bytes unchanged, on both sides of the size of an SQS message', async () => {
      const limit = queueLimits.maxMessageBytes;
      const sizes = [1, 1000, limit * 0.75 - 100, limit * 0.75, limit, 3 * limit];
      const payloads = sizes.map((size) => randomBytes(size + 3).subarray(3));
      await Promise.all(payloads.map((payload) => subject.queue.send(payload)));
      const taken = consumeEach();
      await statusBecomes(0, 0);
      expect(new Set(taken.map(digest))).toEqual(new Set(payloads.map(digest)));
    });

    it('counts what waits, and delivers equal payloads as often as they were sent', async () => {
      await sendAll(...Array(30).fill('same'));
      await statusBecomes(30, 0);
      const taken = consumeEach();
      await statusBecomes(0, 0);
      expect(taken).toHaveLength(30);
    });

    it('delivers again what failed, and only that', async () => {
      const seen: string[] = [];
      await sendAll('flaky', 'fine');
      consumeEach((text) => {
        seen.push(text);
        if (text === 'flaky' && seen.filter((each) => each === text).length < 3)
          throw new UnavailableError('Busy.');
      });
      await statusBecomes(0, 0);
      expect(seen.sort()).toEqual(['fine', 'flaky', 'flaky', 'flaky']);
    });

    it.each([
      ['is unreadable', new FormatError('Unreadable.')],
      ['keeps meeting a bug', new TypeError('A bug.')],
    ])('keeps a batch that %s as a dead letter, until it is redriven', async (_, error) => {
      let mended = false;
      const large = 'bad'.repeat(queueLimits.maxMessageBytes);
      await sendAll('bad', 'good', large);
      const taken = consumeEach((text) => {
        if (text.startsWith('bad') && !mended) throw error;
      });
      await statusBecomes(0, 2);
      expect(taken.map(String)).toEqual(['good']);

      expect(await subject.queue.redrive(AbortSignal.abort())).toBe(0);
      mended = true;
      expect(await subject.queue.redrive(new AbortController().signal)).toBe(2);
      await statusBecomes(0, 0);
      expect(taken.map(({ length }) => length).sort((a, b) => a - b)).toEqual([3, 4, large.length]);
    });
  });
}
