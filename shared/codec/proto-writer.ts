import { ByteSink } from './byte-sink.ts';
import { FIXED32, FIXED64, LENGTH, VARINT } from './wire-types.ts';

const PADDED_LENGTH_BYTES = 4;

/** Writes protobuf's wire format. */
export class ProtoWriter extends ByteSink {
  tag(field: number, wireType: number): this {
    return this.varint((field << 3) | wireType);
  }

  /** A negative number is written as its 64-bit two's complement. */
  varint(value: number | bigint): this {
    if (typeof value === 'number' && value >= 0 && value < 2 ** 31) {
      let rest = value;
      for (; rest > 0x7f; rest >>>= 7) this.byte((rest & 0x7f) | 0x80);
      this.byte(rest);
    } else {
      let rest = BigInt.asUintN(64, BigInt(value));
      for (; rest > 0x7fn; rest >>= 7n) this.byte(Number(rest & 0x7fn) | 0x80);
      this.byte(Number(rest));
    }
    return this;
  }

  varintField(field: number, value: number | bigint): this {
    return this.tag(field, VARINT).varint(value);
  }

  fixed32Field(field: number, value: number): this {
    this.tag(field, FIXED32).reserve(4);
    this.length = this.bytes.writeUInt32LE(value, this.length);
    return this;
  }

  fixed64Field(field: number, value: bigint): this {
    this.tag(field, FIXED64).reserve(8);
    this.length = this.bytes.writeBigUInt64LE(BigInt.asUintN(64, value), this.length);
    return this;
  }

  doubleField(field: number, value: number): this {
    this.tag(field, FIXED64).reserve(8);
    this.length = this.bytes.writeDoubleLE(value, this.length);
    return this;
  }

  bytesField(field: number, value: Uint8Array, start = 0, end = value.length): this {
    this.tag(field, LENGTH)
      .varint(end - start)
      .range(value, start, end);
    return this;
  }

  textField(field: number, value: string): this {
    return this.bytesField(field, Buffer.from(value));
  }

  /** Starts a message of under 256 MiB whose length is not known yet. Pass the result to `endMessage`. */
  beginMessage(field: number): number {
    this.tag(field, LENGTH).reserve(PADDED_LENGTH_BYTES);
    this.length += PADDED_LENGTH_BYTES;
    return this.length;
  }

  /** A varint may be longer than it needs to be, which saves moving the message. */
  endMessage(start: number): void {
    const size = this.length - start;
    this.bytes[start - 4] = (size & 0x7f) | 0x80;
    this.bytes[start - 3] = ((size >>> 7) & 0x7f) | 0x80;
    this.bytes[start - 2] = ((size >>> 14) & 0x7f) | 0x80;
    this.bytes[start - 1] = size >>> 21;
  }
}
