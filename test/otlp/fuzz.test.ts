import { createContext, Script } from 'node:vm';
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { compress as snappyBlock } from 'snappyjs';
import { describe, expect, it } from 'vitest';
import { inflateBody } from '../../shared/codec/inflate.ts';
import { RequestError } from '../../shared/errors.ts';
import { encodeRequest, encodings, signals } from '../support/otlp-reference.ts';
import { isThorough } from '../support/thorough.ts';
import { arbitraryRequests } from './arbitraries.ts';
import { realZstd, snappyFramed, zstdOf } from './compressors.ts';
import { memoryPipeline } from './memory-pipeline.ts';
import { requestOf } from './requests.ts';
import { runs, seed } from './seeds.ts';

const tokens = [
  '{',
  '}',
  '[',
  ']',
  '"',
  ',',
  ':',
  '\\',
  '\\u',
  '\\ud800',
  'null',
  '-',
  '1e999',
  '9'.repeat(30),
  '{}',
  '[]',
];
const insertion = fc.oneof(
  fc.constantFrom(
    ...tokens.map((token) => Buffer.from(token)),
    Buffer.alloc(10, 0xff),
    Buffer.of(0),
    Buffer.of(0x80),
  ),
  fc.uint8Array({ minLength: 1, maxLength: 3 }),
);

/** Each is a function from bytes to damaged bytes. Those that keep the length get past protobuf's framing. */
const mutation = fc
  .tuple(fc.nat(6), fc.noBias(fc.nat()), fc.noBias(fc.nat()), insertion)
  .map(([kind, place, other, inserted]) => (bytes: Buffer) => {
    const [at, from] = [place % (bytes.length || 1), other % (bytes.length || 1)];
    const splice = (removed: number, added: Uint8Array) =>
      Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
    const copied = bytes.subarray(from, from + (place % 24));
    if (kind === 0) return splice(place % 8 === 0 ? bytes.length : other % 16, Buffer.of());
    if (kind === 1) return splice(0, inserted);
    if (kind === 2) return splice(inserted.length, inserted);
    if (kind === 3) return splice(copied.length, copied);
    return splice(1, Buffer.of(bytes[at] ^ (1 << (other % 8))));
  });

function damagedCopies(bodies: Buffer[], count: number) {
  const cases = fc.tuple(fc.constantFrom(...bodies), fc.array(mutation, { minLength: 1, maxLength: 2 }));
  return fc
    .sample(cases, { seed, numRuns: count })
    .map(([body, mutations]) => mutations.reduce((bytes, mutate) => mutate(bytes), body));
}

const context = createContext({});
const call = new Script('attempt()');

/** Decoding is synchronous, so only `vm` can stop a decoder that loops for ever. */
function withoutHanging(attempt: () => Promise<unknown>) {
  context.attempt = attempt;
  return call.runInContext(context, { timeout: 60_000 });
}

/** Whether `attempt` succeeded. It may fail only as the sender's mistake. */
async function succeeds(attempt: () => Promise<unknown>, body: Buffer) {
  try {
    await withoutHanging(attempt);
    return true;
  } catch (cause) {
    if (cause instanceof RequestError && [400, 413].includes(cause.status)) return false;
    throw new Error(`An unexpected failure for the body ${body.toString('base64')}`, { cause });
  }
}

describe.each(signals)('damaged %s', (signal) => {
  const requests = fc.sample(arbitraryRequests[signal], { seed, numRuns: runs(12) });

  it.each(encodings)(
    'in %s are refused, or become rows that can be committed, read and exported',
    async (encoding) => {
      const bodies = damagedCopies(
        requests.map((request) => encodeRequest(signal, encoding, request)),
        runs(isThorough ? 500 : 200),
      );
      let accepted = 0;
      for (let start = 0; start < bodies.length; start += 500) {
        const pipeline = memoryPipeline();
        for (const body of bodies.slice(start, start + 500)) {
          accepted += Number(await succeeds(() => pipeline.accept(signal, encoding, body), body));
        }
        const batches = pipeline.queued.length;
        await pipeline.commit();
        const table = await pipeline.table(signal);
        expect(table.rows.length).toBeGreaterThan(batches / 2);
        expect(encodeRequest(signal, 'protobuf', table.toOtlp()).length).toBeGreaterThan(0);
      }
      // Both outcomes must be common, or the damage tests little.
      expect(accepted / bodies.length).toBeGreaterThan(0.1);
      expect(accepted / bodies.length).toBeLessThan(0.9);
    },
  );
});

const plain = encodeRequest('traces', 'protobuf', requestOf('traces', [{}, {}, {}]));

it.each([
  ['gzip', [gzipSync(plain)]],
  ['deflate', [deflateSync(plain)]],
  ['zstd', [zstdOf(plain), zstdOf(plain, plain.length), ...Object.values(realZstd)]],
  ['snappy', [snappyBlock(plain), snappyFramed(plain)]],
])('damaged %s is refused or inflated within the limit, and harms no later body', async (name, bodies) => {
  const maxBytes = 2 ** 20;
  const inflate = async (body) => Buffer.from(await inflateBody(body, name, maxBytes));
  for (const body of damagedCopies(bodies, runs(300))) {
    await succeeds(async () => expect((await inflate(body)).length).toBeLessThanOrEqual(maxBytes), body);
  }
  expect(await inflate(bodies[0])).toEqual(plain);
});
