import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { compress as snappyBlock } from 'snappyjs';
import { describe, expect, it } from 'vitest';
import { ingestLimits } from '../../shared/limits.ts';
import { encodeRequest, encodings } from '../support/otlp-reference.ts';
import { useOtlpServer } from '../support/otlp-server.ts';
import {
  realZstd,
  snappyData,
  snappyFramed,
  snappyIdentifier,
  zstdOf,
  zstdSkippable,
  zstdSpaces,
} from './compressors.ts';
import { anyValue, logs } from './requests.ts';
import { repeated } from './wire.ts';

const otlp = useOtlpServer();

const inHalves =
  (compress, between = Buffer.of()) =>
  (bytes: Buffer) =>
    Buffer.concat([compress(bytes.subarray(0, 60)), between, compress(bytes.subarray(60))]);

const forms = [
  ['gzip', 'gzip', gzipSync],
  ['gzip, named in capitals', 'GZIP', gzipSync],
  ['gzip in two members', 'gzip', inHalves(gzipSync)],
  ['deflate in its zlib wrapper', 'deflate', deflateSync],
  ['raw deflate', 'deflate', deflateRawSync],
  ['zstd that states its size', 'zstd', (bytes) => zstdOf(bytes, bytes.length)],
  ['zstd that does not state its size', 'zstd', (bytes) => zstdOf(bytes)],
  ['zstd in two frames that state their sizes', 'zstd', inHalves((bytes) => zstdOf(bytes, bytes.length))],
  ['zstd in two frames around a skippable one', 'zstd', inHalves(zstdOf, zstdSkippable)],
  ['a snappy block', 'snappy', snappyBlock],
  ['framed snappy', 'snappy', snappyFramed],
  ['identity', 'identity', (bytes) => bytes],
];

const lines = ['first', 'second '.repeat(20), 'third'];
const request = logs(lines.map((line) => ({ body: anyValue(line) })));

describe.concurrent.each(encodings)('%s', (encoding) => {
  const body = encodeRequest('logs', encoding, request);

  it.each(forms)('as %s is stored', async (_, name, compress) => {
    const stream = otlp.stream('logs', encoding);
    await stream.accept(compress(body), { 'content-encoding': name });
    expect((await stream.select('body')).flat()).toEqual(lines);
  });

  it.each(forms)('as %s gets 400 when it is cut short', async (_, name, compress) => {
    const stream = otlp.stream('logs', encoding);
    const whole = compress(body);
    for (const length of [3, whole.length >> 1, whole.length - 1]) {
      expect((await stream.send(whole.subarray(0, length), { 'content-encoding': name })).status).toBe(400);
    }
    expect(await stream.count()).toBe(0);
  });

  it.each(forms)('as %s may be empty', async (_, name, compress) => {
    await otlp.stream('logs', encoding).accept(compress(Buffer.of()), { 'content-encoding': name });
  });

  it.each([
    ['gzip', (bytes) => gzipSync(bytes, { level: 0 })],
    ['deflate', (bytes) => deflateSync(bytes, { level: 0 })],
    ['snappy', (bytes) => Buffer.concat([snappyIdentifier, snappyData(bytes, false)])],
  ])('as %s gets 400 when its checksum shows a changed byte', async (name, compress) => {
    const damaged = compress(body);
    damaged[damaged.indexOf('third')] ^= 1;
    expect((await otlp.stream('logs', encoding).send(damaged, { 'content-encoding': name })).status).toBe(
      400,
    );
  });

  it.each(['br', 'lz4', 'gzip, br', 'constructor'])(
    'as %s gets 415 with the list of encodings',
    async (name) => {
      const reply = await otlp.stream('logs', encoding).send(body, { 'content-encoding': name });
      expect(reply.status).toBe(415);
      for (const supported of ['gzip', 'deflate', 'zstd', 'snappy'])
        expect(reply.message).toContain(supported);
    },
  );
});

describe.concurrent.each(Object.entries(realZstd))('what the zstd command writes %s', (_, body) => {
  const headers = { 'content-encoding': 'zstd' };

  it('is stored', async () => {
    const stream = otlp.stream('logs', 'json');
    await stream.accept(body, headers);
    expect(await stream.count("body = 'squeezed'")).toBe(3000);
  });

  it('gets 400 when it is cut short or followed by something else', async () => {
    const stream = otlp.stream('logs', 'json');
    for (const damaged of [body.subarray(0, -1), Buffer.concat([body, Buffer.from('more')])]) {
      expect(await stream.send(damaged, headers)).toMatchObject({
        status: 400,
        message: expect.stringContaining('zstd'),
      });
    }
  });
});

describe('a small body that inflates to', () => {
  const { maxBodyBytes } = ingestLimits;
  const mebibyte = Buffer.alloc(2 ** 20, ' ');
  const spaces = (count: number) => Buffer.alloc(count, ' ');
  const framedSnappy = (chunks: number) =>
    Buffer.concat([snappyIdentifier, repeated(snappyData(spaces(2 ** 16), true), chunks)]);

  it.each([
    ['gzip', () => repeated(gzipSync(mebibyte), maxBodyBytes / mebibyte.length)],
    ['zstd', () => zstdSpaces(maxBodyBytes)],
  ])('exactly the limit, as %s, is read', async (name, body) => {
    await otlp.stream('logs', 'json').accept(body(), { 'content-encoding': name });
  });

  it.each([
    ['one byte too many', 'gzip', () => gzipSync(spaces(maxBodyBytes + 1), { level: 1 })],
    ['8 GiB', 'gzip', () => repeated(gzipSync(mebibyte), 8192)],
    ['one byte too many', 'deflate', () => deflateRawSync(spaces(maxBodyBytes + 1), { level: 1 })],
    ['one byte too many', 'zstd', () => zstdSpaces(maxBodyBytes + 1)],
    ['a stated 3 GiB', 'zstd', () => zstdSpaces(3 * 2 ** 30, 3 * 2 ** 30)],
    ['an unstated 16 GiB', 'zstd', () => zstdSpaces(16 * 2 ** 30)],
    ['many frames of 1 MiB', 'zstd', () => repeated(zstdSpaces(2 ** 20, 2 ** 20), 4096)],
    ['one block too long', 'snappy', () => snappyBlock(spaces(maxBodyBytes + 1))],
    ['one chunk too many', 'snappy', () => framedSnappy(maxBodyBytes / 2 ** 16 + 1)],
  ])('%s, as %s, gets 413', async (_, name, body) => {
    const reply = await otlp.stream('logs', 'json').send(body(), { 'content-encoding': name });
    expect(reply).toMatchObject({ status: 413, message: expect.stringContaining(String(maxBodyBytes)) });
  });

  it.each([
    ['more than it states', 'zstd', zstdSpaces(2 ** 20, 10)],
    ['less than it states', 'zstd', zstdSpaces(10, 2 ** 31)],
    ['less than it states', 'snappy', Buffer.of(0x80, 0x80, 0x80, 0x01, 0, 0x20)],
  ])('%s, as %s, gets 400', async (_, name, body) => {
    expect((await otlp.stream('logs', 'json').send(body, { 'content-encoding': name })).status).toBe(400);
  });
});
