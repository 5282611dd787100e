import type { Attributes } from '../../../../shared/explore/schemas.ts';
import type { Span } from '../../../../shared/traces/trace-schemas.ts';
import { textOf } from '../../../search/entries.ts';
import type { SpanNode } from './span-tree.ts';

const texts = new WeakMap<Span, string>();

/** The spans that hold every word or "phrase", in any case. An attribute reads as `key=value`. */
export function findSpans(nodes: readonly SpanNode[], search: string): SpanNode[] {
  const terms = Array.from(
    search.toLowerCase().matchAll(/"([^"]+)"?|[^\s"]+/g),
    ([word, phrase]) => phrase ?? word,
  );
  if (terms.length === 0) return [];
  return nodes.filter(({ span }) => terms.every((term) => searchedText(span).includes(term)));
}

function searchedText(span: Span): string {
  let text = texts.get(span);
  if (text === undefined) {
    const names = [span.service_name, span.operation_name, span.span_id, span.status_message];
    const events = span.events.flatMap(({ name, attributes }) => [name, ...pairsOf(attributes)]);
    const fields = { kind: span.span_kind, status: span.status_code };
    text = [...names, ...[fields, span.attributes, span.resource].flatMap(pairsOf), ...events]
      .join('\n')
      .toLowerCase();
    texts.set(span, text);
  }
  return text;
}

function pairsOf(attributes: Attributes): string[] {
  return Object.entries(attributes).map(([key, value]) => `${key}=${textOf(value)}`);
}
