import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FormatError } from '../../shared/errors.ts';
import { encodeHeader, findRecords, readPayload } from '../../shared/local/queue-record.ts';
import { temporaryFolder } from './folders.ts';

const payloads = fc.array(fc.uint8Array({ maxLength: 60 }), { minLength: 1, maxLength: 5 });
const fileOf = (list: Uint8Array[]) =>
  Buffer.concat(list.flatMap((payload) => [encodeHeader(payload, 1), payload]));
const path = join(await temporaryFolder(), 'file');

async function readAll(bytes: Buffer) {
  await writeFile(path, bytes);
  const read = (record) => readPayload(record).then((payload) => new Uint8Array(payload));
  return Promise.all(findRecords(path, bytes, 0).map((record) => read(record).catch((error) => error)));
}

it('reads version 1 as it was first written', async () => {
  const stored = Buffer.from('4c4b510105000000000000c585317a4286a6103694f4cd7768656c6c6f', 'hex');
  expect(findRecords(path, stored, 0)).toEqual([{ path, start: 0, end: 29, acceptedAt: 1_800_000_000_000 }]);
  expect(await readAll(stored)).toEqual([new TextEncoder().encode('hello')]);
});

it('finds exactly the whole records of a file that is cut anywhere', () => {
  const property = fc.asyncProperty(payloads, fc.nat(), async (list, position) => {
    const cut = position % (fileOf(list).length + 1);
    const whole = list.filter((_, i) => fileOf(list.slice(0, i + 1)).length <= cut);
    expect(await readAll(fileOf(list).subarray(0, cut))).toEqual(whole);
  });
  return fc.assert(property, { seed: 1 });
});

it('notices any flipped bit, and loses only the record that holds it', () => {
  const property = fc.asyncProperty(payloads, fc.nat(), fc.nat(7), async (list, position, bit) => {
    const bytes = fileOf(list);
    const at = position % bytes.length;
    bytes[at] ^= 1 << bit;
    const hit = list.findIndex((_, i) => at < fileOf(list.slice(0, i + 1)).length);
    expect(await readAll(bytes)).toEqual(list.with(hit, expect.any(FormatError)));
  });
  return fc.assert(property, { seed: 1 });
});

it('ignores the zeros that a power cut can leave at the end', async () => {
  const list = [Uint8Array.of(1)];
  expect(await readAll(Buffer.concat([fileOf(list), Buffer.alloc(4096)]))).toEqual(list);
});

it('says so when a later version wrote a record', async () => {
  const bytes = fileOf([Uint8Array.of(1)]);
  bytes[3] = 2;
  bytes.writeUInt32LE(crc32(bytes.subarray(0, 20)), 20);
  expect((await readAll(bytes))[0].message).toMatch('A later Lakelet queued this batch, in format 2');
});
