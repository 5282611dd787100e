import { uncompress } from 'snappyjs';
import { asBuffer } from './byte-sink.ts';
import { type Inflater, TooLarge } from './inflater.ts';
import { ProtoReader } from './proto-reader.ts';

const STREAM_IDENTIFIER = Buffer.from('\xff\x06\x00\x00sNaPpY', 'latin1');
const COMPRESSED_CHUNK = 0;
const PLAIN_CHUNK = 1;
const FIRST_SKIPPABLE_CHUNK = 0x80;

/** Both forms go by the name "snappy": one block, as Prometheus sends, and a framed stream. */
export const inflateSnappy: Inflater = async (bytes, maxBytes) => {
  const input = asBuffer(bytes);
  const isFramed = input.subarray(0, STREAM_IDENTIFIER.length).equals(STREAM_IDENTIFIER);
  return isFramed ? inflateFrames(input, maxBytes) : inflateBlock(input, maxBytes);
};

function inflateBlock(block: Buffer, maxBytes: number): Uint8Array {
  const reader = new ProtoReader(block);
  const declared = reader.varint() >>> 0;
  // The library trusts the declared size: it pads a short block with zeros, and works through a long one.
  if (sizeOfElements(block, reader.position) !== declared)
    throw new Error('a block is not as long as it says');
  if (declared > maxBytes) throw new TooLarge();
  return uncompress(block, maxBytes);
}

/** What a block's literals and copies add up to, or -1 when the last is cut off. */
function sizeOfElements(block: Buffer, start: number): number {
  let size = 0;
  let at = start;
  while (at < block.length) {
    const tag = block[at++]!;
    const kind = tag & 3;
    if (kind === 0) {
      const lengthBytes = Math.max(0, (tag >> 2) - 59);
      if (at + lengthBytes > block.length) return -1;
      const length = 1 + (lengthBytes > 0 ? block.readUIntLE(at, lengthBytes) : tag >> 2);
      size += length;
      at += lengthBytes + length;
    } else {
      size += kind === 1 ? 4 + ((tag >> 2) & 7) : 1 + (tag >> 2);
      at += kind === 3 ? 4 : kind;
    }
  }
  return at === block.length ? size : -1;
}

function inflateFrames(stream: Buffer, maxBytes: number): Uint8Array {
  const parts: Uint8Array[] = [];
  let size = 0;
  for (let at = 0; at < stream.length; ) {
    const end = at + 4 <= stream.length ? at + 4 + stream.readUIntLE(at + 1, 3) : Infinity;
    if (end > stream.length) throw new Error('it ends inside a chunk');
    const type = stream[at]!;
    const checksumAt = at + 4;
    const content = stream.subarray(at + 8, end);
    at = end;
    if (type >= FIRST_SKIPPABLE_CHUNK) continue;
    if (type !== COMPRESSED_CHUNK && type !== PLAIN_CHUNK)
      throw new Error(`a chunk has the unknown type ${type}`);
    const part = type === PLAIN_CHUNK ? content : inflateBlock(content, maxBytes - size);
    if (end < checksumAt + 4 || stream.readUInt32LE(checksumAt) !== maskedChecksum(part)) {
      throw new Error('a chunk does not match its checksum');
    }
    size += part.length;
    if (size > maxBytes) throw new TooLarge();
    if (part.length > 0) parts.push(part);
  }
  return Buffer.concat(parts);
}

const crcTable = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

/** CRC-32C, rotated and offset as the framing format asks. */
function maskedChecksum(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = crcTable[(crc ^ bytes[at]!) & 0xff]! ^ (crc >>> 8);
  return (((~crc >>> 15) | (~crc << 17)) + 0xa282ead8) >>> 0;
}
