import type { SpanNode } from './span-tree.ts';
import type { Stretch } from './timeline.ts';

/** For each span that has any, the stretches in which the root waited for that span's own work, in order. */
export type CriticalPath = ReadonlyMap<SpanNode, readonly Stretch[]>;

/** Some SDKs keep starts only to the millisecond, so calls made one after another can seem to overlap by this. */
const JITTER_MS = 1;

/**
 * Walks back from a span's end: it waited for the child that ended last, before that for the last to end before
 * that one began, and so on. The gaps are its own. Nobody waits for a consumer, nor for what outlives its parent.
 */
export function criticalPathOf(root: SpanNode): CriticalPath {
  const path = new Map<SpanNode, Stretch[]>();
  const waiting = [{ node: root, start: root.start, end: root.end }];
  for (let turn = waiting.pop(); turn; turn = waiting.pop()) {
    const own: Stretch[] = [];
    let cursor = turn.end;
    for (const child of turn.node.children.toSorted((a, b) => b.end - a.end)) {
      const [start, end] = [Math.max(child.start, turn.start), Math.min(child.end, cursor)];
      const ranAlongside = Math.min(child.end, turn.end) > cursor + JITTER_MS;
      if (start >= end || ranAlongside || child.span.span_kind === 'consumer') continue;
      if (end < cursor) own.push({ start: end, end: cursor });
      waiting.push({ node: child, start, end });
      cursor = start;
    }
    if (turn.start < cursor) own.push({ start: turn.start, end: cursor });
    if (own.length > 0) path.set(turn.node, own.reverse());
  }
  return path;
}
