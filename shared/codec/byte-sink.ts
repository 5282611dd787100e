import { viewOf } from './byte-ranges.ts';

/** Each byte's two hex digits, as one little-endian 16-bit number. */
const HEX_PAIRS = Uint16Array.from({ length: 256 }, (_, byte) =>
  Buffer.from(byte.toString(16).padStart(2, '0')).readUInt16LE(),
);

/** Bytes written one after another into a buffer that grows. */
export class ByteSink {
  /** Both are replaced whenever the sink grows, so do not keep them across a write. */
  bytes: Buffer;
  view: DataView;
  length = 0;

  constructor(capacity = 256) {
    this.bytes = Buffer.allocUnsafe(capacity);
    this.view = viewOf(this.bytes);
  }

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(count);
  }

  private grow(count: number): void {
    const grown = Buffer.allocUnsafe(Math.max(this.length + count, Math.ceil(this.bytes.length * 1.5)));
    this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
    this.view = viewOf(grown);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  range(source: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    copyBytes(source, start, end, this.bytes, this.length);
    this.length += end - start;
  }

  /** As UTF-8. Half a surrogate pair becomes U+FFFD. */
  text(text: string): void {
    this.reserve(text.length * 3);
    this.length += this.bytes.write(text, this.length);
  }

  /** Short text that is known to be ASCII, for which a loop beats a native call. */
  ascii(text: string): void {
    this.reserve(text.length);
    const { bytes, length } = this;
    for (let index = 0; index < text.length; index++) bytes[length + index] = text.charCodeAt(index);
    this.length = length + text.length;
  }

  /** A 64-bit value from its halves, little-endian. */
  words(low: number, high: number): void {
    this.reserve(8);
    this.length = this.bytes.writeInt32LE(high, this.bytes.writeInt32LE(low, this.length));
  }

  /** As lower-case hex. */
  hex(source: Uint8Array, start: number, end: number): void {
    this.reserve(2 * (end - start));
    const { view } = this;
    let { length } = this;
    for (let at = start; at < end; at++, length += 2) view.setUint16(length, HEX_PAIRS[source[at]!]!, true);
    this.length = length;
  }

  /** A view of what was written. */
  finish(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}

/** Most values are short, and for those a loop beats making the view that `set` needs. */
function copyBytes(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): void {
  if (end - start > 64) {
    target.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), at);
    return;
  }
  for (let from = start, to = at; from < end; from++, to++) target[to] = source[from]!;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
