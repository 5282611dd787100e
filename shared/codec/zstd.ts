import { ZSTDDecoder } from 'zstddec';
import { asBuffer } from './byte-sink.ts';
import { type Inflater, TooLarge } from './inflater.ts';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const MAX_BLOCK_BYTES = 128 * 1024;
const RLE_BLOCK = 1;
const COMPRESSED_BLOCK = 2;

export function isZstd(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && asBuffer(bytes).readUInt32LE(0) === FRAME_MAGIC;
}

/** libzstd as WebAssembly, since Node 20's zlib has no zstd. */
export const inflateZstd: Inflater = async (bytes, maxBytes) => {
  const bound = sizeBound(asBuffer(bytes));
  if (bound === 0) return new Uint8Array();
  const decoder = new ZSTDDecoder();
  await decoder.init();
  const inflated = decoder.decode(bytes, Math.min(bound, maxBytes));
  // The library reports every failure, a lack of room among them, as an empty result.
  if (inflated.length > 0) return inflated;
  throw bound > maxBytes ? new TooLarge() : new Error('a frame is damaged');
};

/** The most that the frames can inflate to, from their block headers: a frame need not state its size. */
function sizeBound(bytes: Buffer): number {
  let bound = 0;
  let at = 0;
  const read = (size: number): number => {
    if (at + size > bytes.length) throw new Error('it ends inside a frame');
    at += size;
    return size === 0 ? 0 : bytes.readUIntLE(at - size, size);
  };
  while (at < bytes.length) {
    const magic = read(4);
    if (magic >>> 4 === SKIPPABLE_MAGIC) {
      const size = read(4);
      at += size;
      continue;
    }
    if (magic !== FRAME_MAGIC) throw new Error(`no frame starts at byte ${at - 4}`);
    const descriptor = read(1);
    const isSingleSegment = (descriptor >> 5) & 1;
    const windowBytes = 1 - isSingleSegment;
    const dictionaryBytes = [0, 1, 2, 4][descriptor & 3]!;
    const contentSizeBytes = [isSingleSegment, 2, 4, 8][descriptor >> 6]!;
    at += windowBytes + dictionaryBytes + contentSizeBytes;
    for (let header = 0; (header & 1) === 0; ) {
      header = read(3);
      const type = (header >> 1) & 3;
      bound += type === COMPRESSED_BLOCK ? MAX_BLOCK_BYTES : header >> 3;
      at += type === RLE_BLOCK ? 1 : header >> 3;
    }
    const checksumBytes = descriptor & 4;
    read(checksumBytes);
  }
  return bound;
}
