import { type KeySink, TOP_RANK } from './keys.ts';

const INDEX_BITS = 10;
const REGISTERS = 2 ** INDEX_BITS;

/** Counts the distinct keys of each rank to within a few percent, in 4 KiB: a HyperLogLog for each. */
export class KeyCensus implements KeySink {
  /** May be raised once the lower ranks are known not to fit. Their counts then fall behind. */
  thinning = 0;
  private readonly registers = new Uint8Array((TOP_RANK + 1) * REGISTERS);

  add(first: number, second: number, rank: number): void {
    const index = rank * REGISTERS + (first >>> (32 - INDEX_BITS));
    const zeros = Math.clz32(second) + 1;
    if (zeros > this.registers[index]!) this.registers[index] = zeros;
  }

  /** The keys that a filter holds when it is thinned to `thinning`. */
  countFrom(thinning: number): number {
    let count = 0;
    for (let rank = thinning; rank <= TOP_RANK; rank++) count += this.countOf(rank);
    return count;
  }

  private countOf(rank: number): number {
    let sum = 0;
    let empty = 0;
    for (const zeros of this.registers.subarray(rank * REGISTERS, (rank + 1) * REGISTERS)) {
      sum += 1 / 2 ** zeros;
      if (zeros === 0) empty++;
    }
    const estimate = (0.72 * REGISTERS ** 2) / sum;
    return estimate < 2.5 * REGISTERS && empty > 0 ? REGISTERS * Math.log(REGISTERS / empty) : estimate;
  }
}
