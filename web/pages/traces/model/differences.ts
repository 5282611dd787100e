import type { Span } from '../../../../shared/traces/trace-schemas.ts';
import { textOf } from '../../../search/entries.ts';
import type { Pair } from './align-trees.ts';
import { durationOf } from './span-tree.ts';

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
