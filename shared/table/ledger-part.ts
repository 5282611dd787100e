import { createHash } from 'node:crypto';
import { asBuffer } from '../codec/byte-sink.ts';
import { FormatError } from '../errors.ts';
import type { BatchIdentity, CommittedBatch } from './batch-ledger.ts';

const DIGEST_BYTES = 16;
const ENTRY_BYTES = DIGEST_BYTES + 8;

/** The start of the SHA-256 of a batch's id, or of a part's bytes. */
export function digestOf(content: string | Uint8Array): Buffer {
  return createHash('sha256').update(content).digest().subarray(0, DIGEST_BYTES);
}

/** Sorted entries: the digest of an id, then its acceptance time as a big-endian double. */
export function encodePart(batches: readonly CommittedBatch[]): Uint8Array {
  const entries = batches.map(({ id, acceptedAt }) => {
    const entry = Buffer.allocUnsafe(ENTRY_BYTES);
    entry.set(digestOf(id));
    entry.writeDoubleBE(acceptedAt, DIGEST_BYTES);
    return entry;
  });
  return Buffer.concat(entries.sort(Buffer.compare));
}

/** Many batches of the ledger, searched as they are stored, so that a new writer has nothing to parse. */
export class LedgerPart {
  private readonly bytes: Buffer;

  /** @param key Ends in the digest of the bytes, since damage would otherwise pass for a batch never written. */
  constructor(key: string, bytes: Uint8Array | undefined) {
    if (!bytes) throw new FormatError(`${key} is missing, though the ledger names it.`);
    if (!key.endsWith(digestOf(bytes).toString('hex'))) throw new FormatError(`${key} is damaged.`);
    this.bytes = asBuffer(bytes);
  }

  /** @param digest Of the batch's id. */
  has(digest: Buffer, { acceptedAt, retryWindowMs }: BatchIdentity): boolean {
    const { bytes } = this;
    const firstWord = digest.readUInt32BE();
    let low = 0;
    for (let high = bytes.length / ENTRY_BYTES; low < high; ) {
      const middle = (low + high) >>> 1;
      if (bytes.readUInt32BE(middle * ENTRY_BYTES) < firstWord) low = middle + 1;
      else high = middle;
    }
    for (let at = low * ENTRY_BYTES; at < bytes.length; at += ENTRY_BYTES) {
      if (bytes.readUInt32BE(at) !== firstWord) break;
      const isInWindow = Math.abs(bytes.readDoubleBE(at + DIGEST_BYTES) - acceptedAt) <= retryWindowMs;
      if (isInWindow && digest.compare(bytes, at, at + DIGEST_BYTES) === 0) return true;
    }
    return false;
  }
}
