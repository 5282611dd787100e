import type { IndexKind } from './index-kinds.ts';
import type { KeyCensus } from './key-census.ts';
import { TOP_RANK } from './keys.ts';
import { type FilterLayout, PAGE_BITS, PAGE_BYTES } from './paged-filter.ts';

/** More would cost time, and hardly a wrong answer less. */
const MAX_HASHES = 12;

/** The filter that best fits the target. Thinning gives way first, then bits for each key, then the target. */
export function chooseLayout(
  { bitsPerKey }: IndexKind,
  census: KeyCensus,
  targetBytes: number,
  maxBytes: number,
): FilterLayout {
  const targetBits = Math.floor(targetBytes / PAGE_BYTES) * PAGE_BITS;
  let { thinning } = census;
  while (thinning < TOP_RANK && census.countFrom(thinning) * bitsPerKey.least > targetBits) thinning++;
  const keys = Math.max(1, census.countFrom(thinning));
  const bits = Math.max(keys * bitsPerKey.least, Math.min(keys * bitsPerKey.most, targetBits));
  const pages = Math.min(Math.ceil(bits / PAGE_BITS), Math.floor(maxBytes / PAGE_BYTES));
  const hashes = Math.round((Math.LN2 * pages * PAGE_BITS) / keys);
  return { pages, hashes: Math.max(1, Math.min(hashes, MAX_HASHES)), thinning };
}
