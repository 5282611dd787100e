import { viewOf } from './byte-ranges.ts';
import { asBuffer } from './byte-sink.ts';
import { FIXED32, FIXED64, LENGTH, VARINT } from './wire-types.ts';

/** The bytes are not the protobuf message that was expected. */
export class WireError extends Error {
  override readonly name = 'WireError';
}

/**
 * A cursor over protobuf's wire format that allocates nothing.
 * A tag is the field's number times eight plus its wire type, so 0x12 is field 2, length-delimited.
 * Read a message as `while (reader.hasField(end)) switch (reader.tag()) { ... default: reader.skip(...) }`.
 */
export class ProtoReader {
  readonly bytes: Buffer;
  readonly view: DataView;
  position = 0;
  /** The halves of the latest number read, each as a signed 32-bit integer. */
  low = 0;
  high = 0;
  /** The range of the latest length-delimited field. */
  start = 0;
  end = 0;
  private latestTag = 0;
  private messageEnd = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = asBuffer(bytes);
    this.view = viewOf(bytes);
  }

  /** Whether the message that ends at `end` has another field. */
  hasField(end: number): boolean {
    if (this.position > end) throw this.error('a field runs past the end of its message');
    this.messageEnd = end;
    return this.position < end;
  }

  tag(): number {
    this.latestTag = this.varint();
    return this.latestTag;
  }

  /** Sets `low` and `high`, and returns `low`. */
  varint(): number {
    const first = this.bytes[this.position]!;
    if (!(first < 0x80)) return this.longVarint();
    this.position++;
    this.high = 0;
    this.low = first;
    return first;
  }

  fixed32(): number {
    const { bytes, position } = this;
    this.position += 4;
    return (
      bytes[position]! |
      (bytes[position + 1]! << 8) |
      (bytes[position + 2]! << 16) |
      (bytes[position + 3]! << 24)
    );
  }

  /** Sets `low` and `high`. */
  fixed64(): void {
    this.low = this.fixed32();
    this.high = this.fixed32();
  }

  /** Moves past a length-delimited field, and sets `start` and `end` to its content. */
  delimited(): void {
    const length = this.varint() >>> 0;
    if (this.high !== 0 || this.position + length > this.messageEnd) {
      throw this.error('a field is longer than what is left of its message');
    }
    this.start = this.position;
    this.position += length;
    this.end = this.position;
  }

  /** Moves past a length-delimited field, and adds its start and end to `ranges`, to be read later. */
  collect(ranges: number[]): void {
    this.delimited();
    ranges.push(this.start, this.end);
  }

  /** Moves into a length-delimited field, and returns its end. */
  enter(): number {
    this.delimited();
    this.position = this.start;
    return this.end;
  }

  /** Moves past the field whose tag was just read. One of `knownFields` is here for its wrong wire type. */
  skip(knownFields: readonly number[] = []): void {
    const field = this.latestTag >>> 3;
    const wireType = this.latestTag & 7;
    if (field === 0) throw this.error('a field has the number 0');
    if (knownFields.includes(field)) throw this.error(`field ${field} has the wrong wire type (${wireType})`);
    if (wireType === VARINT) this.varint();
    else if (wireType === FIXED64) this.position += 8;
    else if (wireType === LENGTH) this.delimited();
    else if (wireType === FIXED32) this.position += 4;
    else throw this.error(`field ${field} has an unknown wire type (${wireType})`);
  }

  error(reason: string): WireError {
    return new WireError(`${reason}, at byte ${Math.min(this.position, this.bytes.length)}`);
  }

  private longVarint(): number {
    let low = 0;
    let high = 0;
    for (let shift = 0; shift < 70; shift += 7) {
      const byte = this.bytes[this.position++];
      if (byte === undefined) throw this.error('the body ends inside a number');
      if (shift < 32) low |= (byte & 0x7f) << shift;
      if (shift === 28) high = (byte & 0x7f) >>> 4;
      if (shift > 32) high |= (byte & 0x7f) << (shift - 32);
      if (byte < 0x80) {
        this.low = low;
        this.high = high;
        return low;
      }
    }
    throw this.error('a number is longer than ten bytes');
  }
}

/** A range of fields, for `skip`. */
export function fieldsUpTo(last: number, ...except: number[]): number[] {
  return Array.from({ length: last }, (_, index) => index + 1).filter((field) => !except.includes(field));
}
