import { createHash } from 'node:crypto';

/** Random values that the same seed repeats on any machine. */
export class Random {
  private block = Buffer.alloc(0);
  private blocksUsed = 0;

  constructor(private readonly seed: string) {}

  /** From 0 up to 1. */
  next(): number {
    return this.bytes(4).readUInt32LE() / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  /** From `min` to `max`, both included. */
  integer(min: number, max: number): number {
    return min + Math.floor(this.next() * (max - min + 1));
  }

  pick<Choices extends readonly [unknown, ...unknown[]]>(choices: Choices): Choices[number] {
    return choices[this.integer(0, choices.length - 1)];
  }

  /** Log-normal, as latencies are: mostly near `median`, with a long tail above. */
  around(median: number, spread = 0.45): number {
    const normal = Math.sqrt(-2 * Math.log(1 - this.next())) * Math.cos(2 * Math.PI * this.next());
    return median * Math.exp(spread * normal);
  }

  hex(byteCount: number): string {
    return this.bytes(byteCount).toString('hex');
  }

  private bytes(count: number): Buffer {
    if (this.block.length < count)
      this.block = createHash('sha512')
        .update(`${this.seed}/${this.blocksUsed++}`)
        .digest();
    const taken = this.block.subarray(0, count);
    this.block = this.block.subarray(count);
    return taken;
  }
}
