/** 64-bit values from their two 32-bit halves, which is how decoders carry them without allocating. */

const words = new Int32Array(2);
const asDouble = new Float64Array(words.buffer);
const asSigned = new BigInt64Array(words.buffer);

export function doubleOf(low: number, high: number): number {
  words[0] = low;
  words[1] = high;
  return asDouble[0]!;
}

export function int64Of(low: number, high: number): bigint {
  words[0] = low;
  words[1] = high;
  return asSigned[0]!;
}

/** The nearest double to a signed 64-bit integer. */
export function numberOf(low: number, high: number): number {
  return high * 2 ** 32 + (low >>> 0);
}
