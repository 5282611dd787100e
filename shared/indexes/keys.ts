/**
 * What a filter holds: two 32-bit hashes, and a rank. A filter that is thinned to some level holds only the keys
 * of that rank or more, and knows nothing about the others.
 */
export interface Key {
  readonly first: number;
  readonly second: number;
  readonly rank: number;
}

/** Keys of this rank are in every filter. */
export const TOP_RANK = 3;

/** Takes keys without an object for each. It may be given one more than once. */
export interface KeySink {
  /** It is to be given no key of a lower rank. */
  readonly thinning: number;
  add(first: number, second: number, rank: number): void;
}

/** Gives a sink the keys of UTF-8 text: one value, or several with spaces between them. */
export type TextScanner = (text: Uint8Array) => void;

export function collectKeys(fill: (sink: KeySink) => void): Key[] {
  const keys = new Map<string, Key>();
  fill({
    thinning: 0,
    add: (first, second, rank) => keys.set(`${first} ${second}`, { first, second, rank }),
  });
  return [...keys.values()];
}

/** Makes each bit depend on all the others. The constants are those of MurmurHash3's last step. */
export function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}
