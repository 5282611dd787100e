import { roundUpToWord } from '../batch/batch.ts';

/** Memory that is used for one file after another, since fresh memory costs more to touch than to fill. */
export class Scratch {
  private buffer = new ArrayBuffer(0);
  private used = 0;

  /** Frees everything given out so far, and makes sure of room for `expectedBytes`. */
  reset(expectedBytes: number): void {
    if (expectedBytes > this.buffer.byteLength)
      this.buffer = new ArrayBuffer(Math.ceil(expectedBytes * 1.25));
    this.used = 0;
  }

  /** Starts on a word, and holds whatever was there before. */
  bytes(size: number): Uint8Array {
    if (this.used + size > this.buffer.byteLength) return new Uint8Array(size);
    const bytes = new Uint8Array(this.buffer, this.used, size);
    this.used += roundUpToWord(size);
    return bytes;
  }

  ints(count: number): Int32Array {
    const { buffer, byteOffset } = this.bytes(4 * count);
    return new Int32Array(buffer, byteOffset, count);
  }
}
