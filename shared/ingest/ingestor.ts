import { createHash, randomBytes } from 'node:crypto';
import { encodeBatch } from '../batch/batch-codec.ts';
import { type Clock, systemClock } from '../clock.ts';
import { ingestLimits } from '../limits.ts';
import type { Monitor } from '../monitor.ts';
import { decodeOtlp } from '../otlp/decode.ts';
import type { OtlpEncoding, PartialSuccess } from '../otlp/responses.ts';
import type { QueueSender } from '../queue/queue.ts';
import type { StreamRef } from '../streams/stream.ts';
import { checkStreamName } from '../streams/stream-names.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import type { Signal } from '../table/built-in-columns.ts';

export interface IngestDependencies {
  readonly streams: StreamRegistry;
  readonly queue: QueueSender;
  readonly monitor: Monitor;
  readonly clock?: Clock;
}

export interface OtlpRequest {
  readonly signal: Signal;
  readonly stream: string;
  readonly encoding: OtlpEncoding;
  /** Already inflated. */
  readonly body: Uint8Array;
}

const ID_BYTES = 16;

/** Turns requests into batches on the queue. */
export class Ingestor {
  constructor(private readonly dependencies: IngestDependencies) {}

  /** Resolves once the request's good records are durably queued, with what to tell the sender of the rest. */
  async acceptOtlp({
    signal,
    stream: name,
    encoding,
    body,
  }: OtlpRequest): Promise<PartialSuccess | undefined> {
    const { streams, queue, monitor, clock = systemClock } = this.dependencies;
    checkStreamName(name);
    const acceptedAt = Math.floor(clock.now());
    const { rows, carriesTimes, partial } = decodeOtlp(signal, encoding, body, acceptedAt);
    if (rows.rowCount > 0) {
      const stream = await streams.ensure(name, signal);
      const identity =
        carriesTimes && stream.settings.dropRetries
          ? { id: contentId(stream, body), retryWindowMs: ingestLimits.retryWindowMs }
          : { id: randomBytes(ID_BYTES).toString('hex'), retryWindowMs: 0 };
      await queue.send(encodeBatch({ ...rows, ...identity, acceptedAt, stream }));
    }
    if (partial?.rejected) monitor.count('RecordsRejected', partial.rejected);
    return partial;
  }
}

function contentId(stream: StreamRef, body: Uint8Array): string {
  return createHash('sha256')
    .update(`${stream.name}/${stream.id}/`)
    .update(body)
    .digest()
    .toString('hex', 0, ID_BYTES);
}
