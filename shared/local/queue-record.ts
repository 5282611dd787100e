import { closeSync, openSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { FormatError } from '../errors.ts';
import { undefinedIfMissing } from './disk.ts';

/*
 * A queue file is a run of records: a header, then the payload. Numbers are little-endian.
 *
 *   0  "LKQ"      3  version      4  payload length (u32)      8  when it was accepted (f64, ms)
 *   16 CRC-32 of the payload      20 CRC-32 of the 20 bytes before
 */
const magic = Buffer.from('LKQ');
const formatVersion = 1;
const headerBytes = 24;

/** Where a record lies. It can be sent to another thread. */
export interface RecordLocation {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

export interface QueueRecord extends RecordLocation {
  readonly acceptedAt: number;
}

export function encodeHeader(payload: Uint8Array, acceptedAt: number): Buffer {
  const header = Buffer.alloc(headerBytes);
  magic.copy(header);
  header.writeUInt8(formatVersion, 3);
  header.writeUInt32LE(payload.length, 4);
  header.writeDoubleLE(acceptedAt, 8);
  header.writeUInt32LE(crc32(payload), 16);
  header.writeUInt32LE(crc32(header.subarray(0, 20)), 20);
  return header;
}

/**
 * The records in a file's bytes. An end that was cut short, or is all zeros, was never acknowledged and
 * is left out. Any other damage is listed as a record that fails to read, so it becomes a dead letter.
 */
export function findRecords(path: string, bytes: Buffer, now: number): QueueRecord[] {
  const records: QueueRecord[] = [];
  for (let start = 0, end = 0; start + headerBytes <= bytes.length; start = end) {
    if (isHeaderAt(bytes, start)) {
      end = start + headerBytes + bytes.readUInt32LE(start + 4);
      if (end <= bytes.length) records.push({ path, start, end, acceptedAt: bytes.readDoubleLE(start + 8) });
    } else {
      end = nextHeader(bytes, start + 1);
      const isUnwritten = end === bytes.length && bytes.subarray(start).every((byte) => byte === 0);
      if (!isUnwritten) records.push({ path, start, end, acceptedAt: now });
    }
  }
  return records;
}

/** Damage is a `FormatError`. */
export async function readPayload(location: RecordLocation): Promise<Uint8Array> {
  const record = readRecord(location);
  if (!record) throw new FormatError('The file that held a queued batch is gone.');
  if (!isHeaderAt(record, 0)) throw new FormatError('A queued batch has a damaged header.');
  if (record[3] !== formatVersion)
    throw new FormatError(
      `A later Lakelet queued this batch, in format ${record[3]}. Upgrade, then redrive.`,
    );
  const payload = record.subarray(headerBytes);
  if (crc32(payload) !== record.readUInt32LE(16))
    throw new FormatError('A queued batch does not match its checksum.');
  return payload;
}

/** It blocks, since the writer has a thread of its own, and calls through the pool would compete with syncs. */
function readRecord({ path, start, end }: RecordLocation): Buffer | undefined {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const bytes = Buffer.allocUnsafeSlow(end - start);
    let filled = 0;
    for (let count = 1; count > 0 && filled < bytes.length; filled += count)
      count = readSync(file, bytes, filled, bytes.length - filled, start + filled);
    return bytes.subarray(0, filled);
  } catch (error) {
    return undefinedIfMissing(error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function isHeaderAt(bytes: Buffer, offset: number): boolean {
  return (
    offset + headerBytes <= bytes.length &&
    magic.equals(bytes.subarray(offset, offset + magic.length)) &&
    crc32(bytes.subarray(offset, offset + 20)) === bytes.readUInt32LE(offset + 20)
  );
}

function nextHeader(bytes: Buffer, from: number): number {
  let offset = bytes.indexOf(magic, from);
  while (offset >= 0 && !isHeaderAt(bytes, offset)) offset = bytes.indexOf(magic, offset + 1);
  return offset < 0 ? bytes.length : offset;
}
