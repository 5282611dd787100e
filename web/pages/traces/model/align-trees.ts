import { type Branch, outlineOf, unplaced } from './outline.ts';
import type { SpanNode, SpanTree } from './span-tree.ts';

/** The same step of two traces. One of `a` and `b` may be missing. */
export interface Pair extends Branch<Pair> {
  readonly a: SpanNode | undefined;
  readonly b: SpanNode | undefined;
  /** Whichever there is, for its name. */
  readonly either: SpanNode;
}

/** A pair, and the spans of each trace that go beneath it. */
interface Match {
  readonly a?: SpanNode;
  readonly b?: SpanNode;
  readonly either: SpanNode;
  readonly below: readonly [as: readonly SpanNode[], bs: readonly SpanNode[]];
}

/** How many spans in a row one trace may have around a step, such as a proxy's, and still be aligned with the other. */
const MAX_WRAPPERS = 4;

/** Under one parent, the nth span of a service and operation stands for the nth of the other trace. */
export function alignTrees(a: SpanTree, b: SpanTree): Pair[] {
  const holds = (outer: SpanNode, inner: SpanNode): boolean => wrappersByKey([outer]).has(keyOf(inner));
  // Roots with nothing in common still stand for each other, so that two routes can be compared.
  const tops =
    holds(a.root, b.root) || holds(b.root, a.root)
      ? matchUp(a.roots, b.roots)
      : [matchOf(a.root, b.root), ...matchUp(a.roots.slice(1), b.roots.slice(1))];
  const roots: Pair[] = [];
  const waiting: { matches: Match[]; parent?: Pair }[] = [{ matches: tops }];
  for (let family = waiting.pop(); family; family = waiting.pop()) {
    const { matches, parent } = family;
    for (const match of matches) {
      const { either, below } = match;
      const id = `${match.a ? 'a' : 'b'}${either.id}`;
      const pair: Pair = { id, a: match.a, b: match.b, either, parent, children: [], ...unplaced };
      (parent?.children ?? roots).push(pair);
      waiting.push({ matches: matchUp(...below), parent: pair });
    }
  }
  return outlineOf(roots);
}

function matchOf(a: SpanNode, b: SpanNode): Match {
  return { a, b, either: a, below: [a.children, b.children] };
}

/** In A's order. What only B has follows the span that it follows there. */
function matchUp(as: readonly SpanNode[], bs: readonly SpanNode[]): Match[] {
  const turns = new Map<string, SpanNode[]>();
  for (const a of as.toReversed()) append(turns, keyOf(a), a);
  const partners = new Map<SpanNode, SpanNode>();
  for (const b of bs) {
    const a = turns.get(keyOf(b))?.pop();
    if (a) partners.set(a, b).set(b, a);
  }

  // A span with no partner among its siblings goes down into one of the other trace that wraps its like.
  const guests = new Map<SpanNode, SpanNode[]>();
  const moved = new Set<SpanNode>();
  const isAlone = (node: SpanNode): boolean => !partners.has(node) && !moved.has(node) && !guests.has(node);
  const moveInto = (hosts: readonly SpanNode[], seekers: readonly SpanNode[]): void => {
    const wrappers = wrappersByKey(seekers.length > 0 ? hosts : []);
    for (const seeker of seekers) {
      const host = wrappers.get(keyOf(seeker))?.pop();
      if (!host) continue;
      append(guests, host, seeker);
      moved.add(seeker);
    }
  };
  moveInto(as.filter(isAlone), bs.filter(isAlone));
  moveInto(bs.filter(isAlone), as.filter(isAlone));

  const followers = new Map<SpanNode | undefined, Match[]>();
  let last: SpanNode | undefined;
  for (const b of bs) {
    if (partners.has(b)) last = partners.get(b);
    else if (!moved.has(b))
      append(followers, last, { b, either: b, below: [guests.get(b) ?? [], b.children] });
  }
  const matches = as.flatMap((a): Match[] => {
    const b = partners.get(a);
    if (b) return [matchOf(a, b), ...(followers.get(a) ?? [])];
    return moved.has(a) ? [] : [{ a, either: a, below: [a.children, guests.get(a) ?? []] }];
  });
  return [...(followers.get(undefined) ?? []), ...matches];
}

/** Under the key of each of some spans and of their near descendants, that span. The earliest comes last. */
function wrappersByKey(tops: readonly SpanNode[]): Map<string, SpanNode[]> {
  const wrappers = new Map<string, SpanNode[]>();
  for (const top of tops.toReversed()) {
    let level = [top];
    for (let depth = 0; depth <= MAX_WRAPPERS; depth++, level = level.flatMap(({ children }) => children))
      for (const node of level) append(wrappers, keyOf(node), top);
  }
  return wrappers;
}

function keyOf({ span }: SpanNode): string {
  return JSON.stringify([span.service_name, span.operation_name]);
}

function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
