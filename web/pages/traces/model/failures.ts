import type { Span } from '../../../../shared/traces/trace-schemas.ts';
import { textOf } from '../../../search/entries.ts';
import type { SpanNode, SpanTree } from './span-tree.ts';

/**
 * Where the failure began: a failed span with none beneath it. Of several, the one that has the fewest callers
 * that got over it, and then the first to end.
 */
export function originOfFailure({ nodes }: SpanTree): SpanNode | undefined {
  const counts: number[] = [];
  const survivorsOf = ({ index }: SpanNode): number => counts[index] ?? 0;
  // A missing parent counts as one, so that the root's own failure comes first.
  for (const { parent, detached } of nodes)
    counts.push(parent ? survivorsOf(parent) + Number(!parent.isFailed) : Number(Boolean(detached)));
  return nodes
    .filter(({ isFailed, failedBelow }) => isFailed && failedBelow === 0)
    .sort((a, b) => survivorsOf(a) - survivorsOf(b) || a.end - b.end)[0];
}

export interface Failure {
  /** The exception's type and message, or else the best that the span says. */
  readonly headline: string;
  /** The status message, when it adds to the headline. */
  readonly detail: string | undefined;
  readonly stackTrace: string | undefined;
}

export function failureOf({ events, attributes, status_message }: Span): Failure {
  const exception = events.findLast(({ name }) => name === 'exception')?.attributes ?? attributes;
  const thrown = [exception['exception.type'], exception['exception.message']].map(textOf).filter(Boolean);
  const codes = ['error.type', 'http.response.status_code', 'http.status_code', 'rpc.grpc.status_code'];
  const code = codes.find((key) => textOf(attributes[key]));
  const coded = code && `${code} = ${textOf(attributes[code])}`;
  const headline = thrown.join(': ') || status_message || coded || 'The span gives no reason.';
  return {
    headline,
    detail: status_message && !headline.includes(status_message) ? status_message : undefined,
    stackTrace: textOf(exception['exception.stacktrace']) || undefined,
  };
}
