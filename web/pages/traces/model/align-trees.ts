import type { Span } from '../../../../shared/traces/trace-schemas.ts';
import { textOf } from '../../../search/entries.ts';
import { type Branch, outlineOf, unplaced } from './outline.ts';
import { durationOf, type SpanNode, type SpanTree } from './span-tree.ts';

/** The same step of two traces. One of `a` and `b` may be missing. */
export interface Pair extends Branch<Pair> {
  readonly a: SpanNode | undefined;
  readonly b: SpanNode | undefined;
  /** Whichever there is, for its name. */
  readonly either: SpanNode;
}

/** Under one parent, the nth span of a service and operation stands for the nth of the other trace. */
export function alignTrees(a: SpanTree, b: SpanTree): Pair[] {
  // The roots stand for each other under any names, or two routes would have nothing in common.
  const roots = [
    pairOf(a.root, b.root, a.root, undefined),
    ...pairUp(a.roots.slice(1), b.roots.slice(1), undefined),
  ];
  const waiting = [...roots];
  for (let pair = waiting.pop(); pair; pair = waiting.pop())
    for (const child of pairUp(pair.a?.children ?? [], pair.b?.children ?? [], pair)) {
      pair.children.push(child);
      waiting.push(child);
    }
  return outlineOf(roots);
}

function pairOf(a: Pair['a'], b: Pair['b'], either: SpanNode, parent: Pair | undefined): Pair {
  return { id: `${a ? 'a' : 'b'}${either.id}`, a, b, either, parent, children: [], ...unplaced };
}

/** In A's order. What only B has follows the span that it follows there. */
function pairUp(as: readonly SpanNode[], bs: readonly SpanNode[], parent: Pair | undefined): Pair[] {
  const unmatched = new Map<string, SpanNode[]>();
  for (const a of as.toReversed()) append(unmatched, keyOf(a), a);
  const partners = new Map<SpanNode, SpanNode>();
  const followers = new Map<SpanNode | undefined, Pair[]>();
  let last: SpanNode | undefined;
  for (const b of bs) {
    const a = unmatched.get(keyOf(b))?.pop();
    if (a) partners.set(a, b);
    else append(followers, last, pairOf(undefined, b, b, parent));
    last = a ?? last;
  }
  const pairs = as.flatMap((a) => [pairOf(a, partners.get(a), a, parent), ...(followers.get(a) ?? [])]);
  return [...(followers.get(undefined) ?? []), ...pairs];
}

function keyOf({ span }: SpanNode): string {
  return JSON.stringify([span.service_name, span.operation_name]);
}

function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** A change of duration stands out when it is this share of the span, and that of the longer trace. */
const [NOTABLE_OF_SPAN, NOTABLE_OF_TRACE] = [0.2, 0.02];

export function isNotable(aMs: number, bMs: number, traceMs: number): boolean {
  return Math.abs(bMs - aMs) > Math.max(Math.min(aMs, bMs) * NOTABLE_OF_SPAN, traceMs * NOTABLE_OF_TRACE);
}

/** Attributes do not count, since ids and ports differ in nearly every pair. */
export function standsOut({ a, b }: Pair, traceMs: number): boolean {
  return !a || !b || a.isFailed !== b.isFailed || isNotable(durationOf(a), durationOf(b), traceMs);
}

export interface Difference {
  readonly place: 'Span' | 'Attributes' | 'Resource';
  readonly key: string;
  /** Undefined where the span lacks the key. */
  readonly a: string | undefined;
  readonly b: string | undefined;
}

export function differencesOf(a: Span, b: Span): Difference[] {
  const places = [
    ['Span', fieldsOf(a), fieldsOf(b)],
    ['Attributes', a.attributes, b.attributes],
    ['Resource', a.resource, b.resource],
  ] as const;
  return places.flatMap(([place, ...sides]) => {
    const [first, second] = sides.map((side) => new Map(Object.entries(side)));
    const keys = new Set(sides.flatMap((side) => Object.keys(side)));
    return [...keys].sort().flatMap((key) => {
      const values = [first?.get(key), second?.get(key)];
      if (JSON.stringify(values[0]) === JSON.stringify(values[1])) return [];
      // 200 and "200" differ, and must not look alike.
      const print = textOf(values[0]) === textOf(values[1]) ? JSON.stringify : textOf;
      const [inA, inB] = values.map((value) => (value == null ? undefined : print(value)));
      return [{ place, key, a: inA, b: inB }];
    });
  });
}

function fieldsOf(span: Span): Record<string, unknown> {
  return {
    service: span.service_name,
    operation: span.operation_name,
    kind: span.span_kind,
    status: span.status_code,
    'status message': span.status_message,
    events: [...new Set(span.events.map(({ name }) => name))].sort().join(', ') || null,
  };
}
