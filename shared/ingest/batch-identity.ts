import { createHash, randomBytes } from 'node:crypto';
import { ingestLimits } from '../limits.ts';
import type { Stream } from '../streams/stream.ts';
import type { BatchIdentity } from '../table/batch-ledger.ts';

/** A sender's own name for a request, which is the same in every retry. */
export interface Idempotency {
  readonly key: string;
  /** When the sender first sent it. With this, a retry is recognised for weeks and not for minutes. */
  readonly firstSentAt?: number;
}

const ID_BYTES = 16;

/** `content` is the body of a request whose records all carry their own times, and `fields` what its headers add. */
export function identityOf(
  stream: Stream,
  now: number,
  idempotency: Idempotency | undefined,
  content: Uint8Array | undefined,
  fields: ReadonlyMap<string, string> = new Map(),
): BatchIdentity {
  const hashOf = (kind: string, text: string | Uint8Array): string =>
    createHash('sha256').update(`${stream.name}/${kind}/`).update(text).digest().toString('hex', 0, ID_BYTES);
  const { retryWindowMs } = ingestLimits;
  if (idempotency) {
    const { key, firstSentAt } = idempotency;
    const id = hashOf('key', key);
    return firstSentAt === undefined
      ? { id, acceptedAt: now, retryWindowMs }
      : { id, acceptedAt: firstSentAt, retryWindowMs: 0 };
  }
  if (content && stream.settings.dropRetries)
    return {
      id: hashOf(`content${JSON.stringify([...fields].sort())}`, content),
      acceptedAt: now,
      retryWindowMs,
    };
  return { id: randomBytes(ID_BYTES).toString('hex'), acceptedAt: now, retryWindowMs: 0 };
}
