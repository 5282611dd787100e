import type { Rows } from '../batch/batch.ts';
import { encodeBatch } from '../batch/batch-codec.ts';
import { type Clock, systemClock } from '../clock.ts';
import type { Monitor } from '../monitor.ts';
import { decodeOtlp } from '../otlp/decode.ts';
import type { OtlpEncoding, PartialSuccess } from '../otlp/responses.ts';
import { applyPolicies } from '../policies/apply-policies.ts';
import type { QueueSender } from '../queue/queue.ts';
import type { Stream, StreamSettings } from '../streams/stream.ts';
import { checkStreamName, unknownStream } from '../streams/stream-names.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import type { Signal, StreamKind } from '../table/built-in-columns.ts';
import { type Idempotency, identityOf } from './batch-identity.ts';
import { applyStreamRules } from './stream-rules.ts';

export interface IngestDependencies {
  readonly streams: StreamRegistry;
  readonly queue: QueueSender;
  readonly monitor: Monitor;
  readonly clock?: Clock;
}

/** Where a request's rows go, and what its headers add. The same for every protocol. */
export interface Destination {
  readonly stream: string;
  /** Refuse with 404 rather than create the stream. */
  readonly mustExist?: boolean;
  /** For a stream that this request creates. A time partition also holds for this request in one that has none. */
  readonly settings?: Partial<StreamSettings>;
  /** Dates this request's rows, however old, without becoming a setting. A stream's own rule goes first. */
  readonly timeField?: string;
  /** Text to add to every row. */
  readonly fields?: ReadonlyMap<string, string>;
  readonly idempotency?: Idempotency;
}

export interface Decoded {
  readonly rows: Rows;
  /** The body, when every row's time came from it, so that the same body again is a retry. */
  readonly timedContent?: Uint8Array;
  readonly partial?: PartialSuccess;
}

export interface OtlpRequest extends Destination {
  readonly signal: Signal;
  readonly encoding: OtlpEncoding;
  /** Already inflated. */
  readonly body: Uint8Array;
}

/** The one way from a request to the queue, so that a stream's rules hold on every route. */
export class Ingestor {
  constructor(private readonly dependencies: IngestDependencies) {}

  /**
   * Resolves once the good records are durably queued, with what to tell the sender of the rest.
   * A request that is refused stores nothing and creates no stream. `decode` gets the time of arrival.
   */
  async accept(
    kind: StreamKind,
    destination: Destination,
    decode: (now: number) => Decoded,
  ): Promise<PartialSuccess | undefined> {
    const { streams, queue, monitor, clock = systemClock } = this.dependencies;
    const { stream: name, settings: asked = {}, fields, idempotency } = destination;
    checkStreamName(name);
    const now = Math.floor(clock.now());
    const decoded = decode(now);
    const existing = await streams.get(name);
    if (!existing && destination.mustExist) throw unknownStream(name);
    if (decoded.rows.rowCount > 0) {
      const ruled = (stream: Stream | undefined): Rows =>
        applyStreamRules(decoded.rows, stream?.settings, destination, now);
      let rows = ruled(existing);
      const stream = await streams.ensure(name, kind, asked);
      // Another process may have made the stream first, with other rules.
      if (stream !== existing) rows = ruled(stream);
      rows = await applyPolicies(rows, stream);
      const batch = {
        ...rows,
        ...identityOf(stream, now, idempotency, decoded.timedContent, fields),
        receivedAt: Math.floor(clock.now()),
        stream,
        partitionFields: stream.settings.customPartition,
      };
      // Sampling may have left nothing.
      if (rows.rowCount > 0) await queue.send(encodeBatch(batch));
    }
    if (decoded.partial?.rejected) monitor.count('RecordsRejected', decoded.partial.rejected);
    return decoded.partial;
  }

  acceptOtlp({ signal, encoding, body, ...destination }: OtlpRequest): Promise<PartialSuccess | undefined> {
    return this.accept(signal, destination, (now) => {
      const { rows, carriesTimes, partial } = decodeOtlp(signal, encoding, body, now);
      return { rows, partial, timedContent: carriesTimes ? body : undefined };
    });
  }
}
