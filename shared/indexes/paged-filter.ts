import { crc32 } from 'node:zlib';
import type { Key, KeySink } from './keys.ts';

/**
 * A Bloom filter in pages. All of a key's bits lie in one page, which its hash and the filter's size point to,
 * and each page explains and checks itself. So one small read answers for a key, with no header to read first.
 *
 * | Bytes of a page | Hold |
 * |---|---|
 * | 0 to 505 | the bits |
 * | 506 | how many of them a key sets |
 * | 507 | the thinning |
 * | 508 to 511 | the CRC-32 of the bytes before, little-endian, started from the page's number |
 */
export const PAGE_BYTES = 512;
const HASHES_AT = 506;
const THINNING_AT = 507;
const CHECKSUM_AT = 508;
export const PAGE_BITS = HASHES_AT * 8;

export interface FilterLayout {
  readonly pages: number;
  readonly hashes: number;
  /** Keys of a lower rank are left out. */
  readonly thinning: number;
}

export class FilterWriter implements KeySink {
  readonly thinning: number;
  private readonly bytes: Buffer;

  constructor(private readonly layout: FilterLayout) {
    this.thinning = layout.thinning;
    this.bytes = Buffer.alloc(layout.pages * PAGE_BYTES);
  }

  add(first: number, second: number): void {
    const { bytes, layout } = this;
    const start = pageOf(first, layout.pages) * PAGE_BYTES;
    for (let left = layout.hashes, state = second; left > 0; left--) {
      state = nextState(state, first);
      const bit = bitOf(state);
      bytes[start + (bit >>> 3)]! |= 1 << (bit & 7);
    }
  }

  finish(): Buffer {
    const { bytes, layout } = this;
    for (let number = 0; number < layout.pages; number++) {
      const page = bytes.subarray(number * PAGE_BYTES, (number + 1) * PAGE_BYTES);
      page[HASHES_AT] = layout.hashes;
      page[THINNING_AT] = layout.thinning;
      page.writeUInt32LE(checksumOf(page, number), CHECKSUM_AT);
    }
    return bytes;
  }
}

/** Where the key's page starts in a filter of `size` bytes. */
export function pageStart(key: Key, size: number): number {
  return pageOf(key.first, Math.floor(size / PAGE_BYTES)) * PAGE_BYTES;
}

/** Whether `bytes` are what was written to a filter from `start`, which is a page's start, up to `end`. */
export function arePagesIntact(bytes: Uint8Array, start: number, end: number): boolean {
  if (bytes.length !== end - start || bytes.length === 0 || bytes.length % PAGE_BYTES !== 0) return false;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at < bytes.length; at += PAGE_BYTES) {
    const checksum = checksumOf(bytes.subarray(at), (start + at) / PAGE_BYTES);
    if (view.getUint32(at + CHECKSUM_AT, true) !== checksum) return false;
  }
  return true;
}

export function thinningOf(page: Uint8Array): number {
  return page[THINNING_AT]!;
}

/** False only when the key was never added. Its page starts at `at` in `bytes`. */
export function mayHold(bytes: Uint8Array, at: number, { first, second, rank }: Key): boolean {
  if (rank < bytes[at + THINNING_AT]!) return true;
  for (let left = bytes[at + HASHES_AT]!, state = second; left > 0; left--) {
    state = nextState(state, first);
    const bit = bitOf(state);
    if ((bytes[at + (bit >>> 3)]! & (1 << (bit & 7))) === 0) return false;
  }
  return true;
}

function pageOf(first: number, pages: number): number {
  return (first >>> 1) % pages;
}

function nextState(state: number, first: number): number {
  return (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) + first) | 0;
}

function bitOf(state: number): number {
  return ((state >>> 14) * PAGE_BITS) >>> 18;
}

function checksumOf(page: Uint8Array, number: number): number {
  return crc32(page.subarray(0, CHECKSUM_AT), number);
}
