import { randomUUID } from 'node:crypto';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import * as z from 'zod';
import { FormatError, messageOf } from '../errors.ts';
import { queueLimits } from '../limits.ts';
import { decodeJson } from '../store/json-object.ts';
import { prefixes } from '../store/layout.ts';
import type { ObjectStore } from '../store/object-store.ts';

/** A message holds its payload, or the key of an object that does. Either way it is gzip, for the CRC. */
const envelopeSchema = z.union([
  z.object({ version: z.literal(1), gzip: z.string() }),
  z.object({ version: z.literal(1), spill: z.string().startsWith(prefixes.spill) }),
]);

const inlineOverhead = JSON.stringify({ version: 1, gzip: '' }).length;
const maxInlineBytes = Math.floor((queueLimits.maxMessageBytes - inlineOverhead) / 4) * 3;

/** The body of an SQS message for `payload`, which goes to `store` if the message cannot hold it. */
export async function sealEnvelope(payload: Uint8Array, store: ObjectStore): Promise<string> {
  const gzip = gzipSync(payload, { level: constants.Z_BEST_SPEED });
  if (gzip.length <= maxInlineBytes) return JSON.stringify({ version: 1, gzip: gzip.toString('base64') });
  const spill = `${prefixes.spill}${randomUUID()}`;
  // The key is ours alone, so false can only mean that a retry met its own first attempt.
  await store.putIfAbsent(spill, gzip);
  return JSON.stringify({ version: 1, spill });
}

/** A spilled payload stays for the bucket's lifecycle rule to delete, since its message may come again. */
export async function openEnvelope(body: string, store: ObjectStore): Promise<Uint8Array> {
  const envelope = decodeJson('A queue message', Buffer.from(body), envelopeSchema);
  if ('gzip' in envelope) return inflate(Buffer.from(envelope.gzip, 'base64'));
  const spilled = await store.get(envelope.spill);
  if (!spilled) throw new FormatError(`A queue message points to ${envelope.spill}, which no longer exists.`);
  return inflate(spilled.bytes);
}

function inflate(gzip: Uint8Array): Uint8Array {
  try {
    const { buffer, byteOffset, length } = gunzipSync(gzip);
    return new Uint8Array(buffer, byteOffset, length);
  } catch (cause) {
    throw new FormatError(`A queue message is damaged: ${messageOf(cause)}`, { cause });
  }
}
