import { ProtoWriter } from '../codec/proto-writer.ts';
import { RequestError } from '../errors.ts';
import type { Decoded } from '../ingest/ingestor.ts';
import { ingestLimits, protocolLimits } from '../limits.ts';
import { decodeOtlp } from '../otlp/decode.ts';
import { checkRecordCount } from '../otlp/decoding.ts';
import { BadRecord, Rejections } from '../otlp/rejections.ts';

const MS_NS = 1_000_000n;

/** Another protocol's request being written as OTLP, so that its rows come out exactly as OTLP's do. */
export class OtlpRewrite extends ProtoWriter {
  readonly rejections = new Rejections();
  private recordCount = 0;
  private unwrittenBytes = 0;
  private readonly furthestNs: bigint;

  /** `now` is the time of arrival, in milliseconds. */
  constructor(private readonly now: number) {
    super(64 * 1024);
    this.furthestNs = BigInt(now + ingestLimits.maxFutureMs) * MS_NS;
  }

  message(field: number, write: () => void): void {
    const start = this.beginMessage(field);
    write();
    this.endMessage(start);
    this.charge(0);
  }

  /** Writes a log record or a metric of one point, unless `write` throws a `BadRecord`. */
  record(write: () => void): boolean {
    checkRecordCount(this.recordCount++);
    const start = this.length;
    try {
      this.message(2, write);
      return true;
    } catch (error) {
      if (!(error instanceof BadRecord)) throw error;
      this.length = start;
      this.rejections.add(error.message);
      return false;
    }
  }

  /** A `KeyValue` of text. */
  attribute(field: number, key: string, value: string): void {
    this.message(field, () => this.textField(1, key).message(2, () => this.textField(1, value)));
  }

  attributes(field: number, entries: Iterable<readonly [string, string]>): void {
    for (const [key, value] of entries) this.attribute(field, key, value);
  }

  /** Writes a trace or span id of `size` bytes, if that is what the text is. */
  id(field: number, size: number, hex: string | undefined): boolean {
    if (hex?.length !== 2 * size || !/^[\da-f]+$/i.test(hex) || /^0+$/.test(hex)) return false;
    this.bytesField(field, Buffer.from(hex, 'hex'));
    return true;
  }

  /** Checked here, since a time that does not fit the field would wrap around to a valid one. */
  recordTime(field: number, timeNs: bigint): void {
    if (timeNs < 0n) throw new BadRecord('the time is before 1970');
    if (timeNs > this.furthestNs) throw new BadRecord('the time is more than a year in the future');
    this.fixed64Field(field, timeNs);
  }

  /** Counts memory that the request takes beyond what is written here. */
  charge(bytes: number): void {
    this.unwrittenBytes += bytes;
    if (this.length + this.unwrittenBytes <= protocolLimits.maxRewrittenBytes) return;
    const message = `With its labels on every record, the request is over ${protocolLimits.maxRewrittenBytes} bytes. Send smaller batches.`;
    throw new RequestError(413, 'too_large', message);
  }

  /** `original` is the body that was sent, by which a retry is recognised. */
  decode(signal: 'logs' | 'metrics', original: Uint8Array): Decoded {
    const { rows, carriesTimes, partial } = decodeOtlp(signal, 'protobuf', this.finish(), this.now);
    const { count } = this.rejections;
    const notes = [count > 0 && `Rejected ${count}: ${this.rejections.describe()}.`, partial?.message];
    const rejected = count + (partial?.rejected ?? 0);
    const message = [...notes, `The other ${rows.rowCount} were stored.`].filter(Boolean).join(' ');
    return {
      rows,
      timedContent: carriesTimes ? original : undefined,
      partial: rejected > 0 ? { rejected, message } : undefined,
    };
  }
}
