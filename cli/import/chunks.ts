import { createHash, type Hash } from 'node:crypto';
import { importLimits } from '../../shared/limits.ts';
import { DAY_NS } from '../../shared/time-units.ts';
import type { Item, Source } from './source.ts';

/** A place in a source: after `count` items, with a hash of all of them. */
export interface Mark {
  readonly count: number;
  readonly hash: string;
}

/** The items of one request. */
export interface Chunk {
  readonly items: readonly Item[];
  readonly end: Mark;
  /** The same whenever the same items follow the same ones, whatever the file is called. */
  readonly key: string;
}

/** Hashes items as they pass. `seed` is whatever else decides what they become. */
export class Trail {
  count = 0;
  private readonly hash: Hash;

  constructor(seed: string) {
    this.hash = createHash('sha256').update(seed);
  }

  add({ bytes }: Item): void {
    this.hash.update(bytes);
    this.count++;
  }

  mark(): Mark {
    return { count: this.count, hash: this.hash.copy().digest('hex') };
  }
}

/**
 * Cuts the items after the first `from` into requests. Where a cut falls depends on the items alone, except
 * that the first is at `firstEnd` if that is given: a request in doubt must go again just as it was.
 */
export async function* chunksOf(
  source: Source,
  seed: string,
  from: number,
  firstEnd?: number,
): AsyncGenerator<Chunk> {
  const trail = new Trail(seed);
  const days = new Set<bigint>();
  let items: Item[] = [];
  let bytes = 0;
  const cut = (): Chunk => {
    const end = trail.mark();
    const chunk = { items, end, key: `import-${end.count - items.length}-${end.hash}` };
    items = [];
    bytes = 0;
    days.clear();
    return chunk;
  };
  for await (const group of source.read()) {
    for (const item of group) {
      const isFull =
        bytes + item.bytes.length > importLimits.requestBytes || days.size >= importLimits.requestDays;
      if (
        items.length > 0 &&
        (firstEnd !== undefined && trail.count <= firstEnd ? trail.count === firstEnd : isFull)
      )
        yield cut();
      trail.add(item);
      if (trail.count <= from) continue;
      items.push(item);
      bytes += item.bytes.length + 1;
      if (item.time !== undefined) days.add(item.time / DAY_NS);
    }
  }
  if (items.length > 0) yield cut();
}

/** The hash after each of `counts` items, for those that the source reaches. */
export async function hashesAt(
  source: Source,
  seed: string,
  counts: readonly number[],
): Promise<Map<number, string>> {
  const trail = new Trail(seed);
  const wanted = new Set(counts);
  const hashes = new Map<number, string>();
  for await (const group of wanted.size > 0 ? source.read() : []) {
    for (const item of group) {
      trail.add(item);
      if (wanted.has(trail.count)) hashes.set(trail.count, trail.mark().hash);
      if (hashes.size === wanted.size) return hashes;
    }
  }
  return hashes;
}
