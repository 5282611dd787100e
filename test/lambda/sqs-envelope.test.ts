import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openEnvelope, sealEnvelope } from '../../shared/aws/sqs-envelope.ts';
import { FormatError } from '../../shared/errors.ts';
import { queueLimits } from '../../shared/limits.ts';
import { MemoryStore } from '../support/memory-store.ts';

test('any payload comes back, from a body that SQS allows', async () => {
  const store = new MemoryStore();
  const property = fc.asyncProperty(fc.uint8Array({ maxLength: 3000, size: 'max' }), async (payload) => {
    const body = await sealEnvelope(payload, store);
    expect(body).toMatch(/^[ -~]+$/);
    expect(await openEnvelope(body, store)).toEqual(payload);
  });
  await fc.assert(property, { seed: 1 });
});

test('a payload spills only when its message would be too large', async () => {
  const store = new MemoryStore();
  const noise = randomBytes(queueLimits.maxMessageBytes);
  let [fits, spills] = [0, noise.length];
  while (spills - fits > 1) {
    const size = (fits + spills) >> 1;
    if (JSON.parse(await sealEnvelope(noise.subarray(0, size), store)).spill) spills = size;
    else fits = size;
  }
  const spare = queueLimits.maxMessageBytes - (await sealEnvelope(noise.subarray(0, fits), store)).length;
  expect([0, 1, 2, 3]).toContain(spare);
  expect(noise.equals(await openEnvelope(await sealEnvelope(noise, store), store))).toBe(true);
});

test('a changed bit is noticed, or changes nothing', async () => {
  const store = new MemoryStore();
  const payload = new TextEncoder().encode('a batch, a batch, and another batch');
  const gzip = Buffer.from(JSON.parse(await sealEnvelope(payload, store)).gzip, 'base64');
  for (let bit = 0; bit < gzip.length * 8; bit++) {
    const damaged = Buffer.from(gzip);
    damaged[bit >> 3] ^= 1 << (bit & 7);
    await openEnvelope(JSON.stringify({ version: 1, gzip: damaged.toString('base64') }), store).then(
      (opened) => expect(opened).toEqual(payload),
      (error) => expect(error).toBeInstanceOf(FormatError),
    );
  }
});

test('a message of the first version stays readable', async () => {
  const body = '{"version":1,"gzip":"H4sIAAAAAAAAA0tMSgYAwkEkNQMAAAA="}';
  expect(Buffer.from(await openEnvelope(body, new MemoryStore())).toString()).toBe('abc');
});

test.each([
  ['not JSON', 'hello'],
  ['from a later version', '{"version":2,"gzip":""}'],
  ['empty', '{"version":1,"gzip":""}'],
  ['about an expired object', '{"version":1,"spill":"spill/gone"}'],
  ['about an object outside the spill folder', '{"version":1,"spill":"streams/logs.json"}'],
])('a message that is %s fails for good', async (_, body) => {
  await expect(openEnvelope(body, new MemoryStore())).rejects.toThrow(FormatError);
});
