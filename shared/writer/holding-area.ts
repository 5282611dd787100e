import { roundUpToWord } from '../batch/batch.ts';
import { writerLimits } from '../limits.ts';

/** The memory of the last area to be closed. */
let spare: Buffer | undefined;

/**
 * Where payloads wait for their commit. A buffer that lived so long would be freed only by a full collection,
 * and several commits' worth would pile up; copied here, it dies young and the peak stays flat.
 */
export class HoldingArea {
  // Pages that are never touched take no memory.
  private readonly memory = spare ?? Buffer.allocUnsafeSlow(writerLimits.maxHeldBytes);
  private used = 0;

  constructor() {
    spare = undefined;
  }

  get isFull(): boolean {
    return this.used >= this.memory.length;
  }

  /** The same bytes, valid until `clear` or `close`. The payload that fills the area stays where it is. */
  hold(payload: Uint8Array): Uint8Array {
    const start = this.used;
    this.used += roundUpToWord(payload.length);
    if (this.used > this.memory.length) return payload;
    this.memory.set(payload, start);
    return this.memory.subarray(start, start + payload.length);
  }

  clear(): void {
    this.used = 0;
  }

  close(): void {
    spare = this.memory;
  }
}
