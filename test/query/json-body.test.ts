import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { readJsonBody } from '../../functions/http/json-body.ts';

const schema = z.strictObject({ name: z.string(), start_time: z.unknown().optional() });
const read = (body, headers = {}, against = schema) =>
  readJsonBody({ headers, readBody: async () => Buffer.from(body) }, against);
const text = '{"name": "né 😀"}';

test.each([
  ['UTF-8', Buffer.from(text)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
  ['UTF-16LE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['UTF-16LE', Buffer.from(text, 'utf16le')],
  ['UTF-16BE', Buffer.from(text, 'utf16le').swap16()],
])('reads %s, whatever the content type', async (_name, body) => {
  expect(await read(body, { 'content-type': 'application/x-www-form-urlencoded' })).toEqual({
    name: 'né 😀',
  });
});

test.each([
  ['', '"name" is missing.'],
  ['[]', 'The body: expected object, received array.'],
  ['{"name": 1}', '"name": expected string, received number.'],
  ['{"name": "a", "startTime": 1}', 'There is no field "startTime". Did you mean "start_time"?'],
  ['{"name": "a", "colour": 1}', 'There is no field "colour". The fields are name, start_time.'],
  ['{"name": "a",}', 'The body is not valid JSON'],
  ['{"name": NaN}', 'The body is not valid JSON'],
  [`${'['.repeat(100_000)}${']'.repeat(100_000)}`, 'nested more than 256 levels'],
  [Buffer.from('{"name": "né"}', 'latin1'), 'not UTF-8 or UTF-16'],
])('explains bad body %#', async (body, message) => {
  await expect(read(body)).rejects.toMatchObject({ status: 400, message: expect.stringContaining(message) });
});

test('says that a body must not be compressed', async () => {
  await expect(read(gzipSync(text), { 'content-encoding': 'gzip' })).rejects.toMatchObject({ status: 415 });
});

test('reads a body of nothing but escapes at the size limit', async () => {
  const name = '"'.repeat(2_000_000);
  expect((await read(JSON.stringify({ name }))).name === name).toBe(true);
});

test('keeps integers exact, and changes nothing else', async () => {
  const property = fc.asyncProperty(
    fc.bigInt(),
    fc.string(),
    fc.double({ noNaN: true, min: -1e15, max: 1e15 }),
    async (integer, noise, double) => {
      const string = `${noise}${integer}`;
      const exact = Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
      const body = `[${JSON.stringify(string)},${integer},${double}]`;
      expect(await read(body, {}, z.unknown())).toEqual([string, exact, double + 0]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 500 });
});
