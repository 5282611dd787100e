import type { Span } from '../../../../shared/traces/trace-schemas.ts';
import { type Branch, outlineOf, unplaced } from './outline.ts';
import type { Stretch } from './timeline.ts';

export interface SpanNode extends Branch<SpanNode> {
  readonly span: Span;
  parent: SpanNode | undefined;
  /** Why a span that names a parent is shown without one. */
  detached?: 'orphan' | 'cycle';
  /** In milliseconds from the start of the trace, as drawn. */
  start: number;
  end: number;
  /** How much later it is drawn than its own clock said. */
  shiftMs: number;
  readonly isFailed: boolean;
  failedBelow: number;
  /** The instants of its events, in order. */
  events: readonly Stretch[];
}

export interface SpanTree {
  /** Each before its descendants, and siblings by start. */
  readonly nodes: readonly SpanNode[];
  readonly roots: readonly SpanNode[];
  /** The span that names the trace. */
  readonly root: SpanNode;
  readonly byId: ReadonlyMap<string, SpanNode>;
  readonly durationMs: number;
  readonly maxDepth: number;
}

/** Shows each span once, whatever the spans say about their parents. There must be at least one. */
export function buildSpanTree(spans: readonly Span[]): SpanTree {
  const originNs = BigInt(spans[0]?.start_time_ns ?? 0);
  const byId = new Map(spans.map((span) => [span.span_id, nodeOf(span, originNs)]));
  const byStart = [...byId.values()].sort((a, b) => a.start - b.start);
  for (const node of byStart) {
    const parentId = node.span.parent_span_id;
    node.parent = parentId === null ? undefined : byId.get(parentId);
    if (parentId !== null && !node.parent) node.detached = 'orphan';
  }
  cutCycles(byStart);
  for (const node of byStart) node.parent?.children.push(node);
  const parentless = byStart.filter(({ parent }) => !parent);
  const roots = parentless.sort((a, b) => Number(Boolean(a.detached)) - Number(Boolean(b.detached)));
  const [root] = roots;
  if (!root) throw new Error('A trace has at least one span.');

  const nodes = outlineOf(roots);
  for (const node of nodes) correctSkew(node);
  const first = nodes.reduce((least, { start }) => Math.min(least, start), Infinity);
  for (const node of nodes.toReversed()) {
    node.start -= first;
    node.end -= first;
    node.events = node.span.events
      .map(({ time_ns }) => node.start + msAfterStart(node.span, time_ns))
      .sort((a, b) => a - b)
      .map((time) => ({ start: time, end: time }));
    if (node.parent) node.parent.failedBelow += node.failedBelow + Number(node.isFailed);
  }
  const most = (measure: (node: SpanNode) => number): number =>
    nodes.reduce((highest, node) => Math.max(highest, measure(node)), 0);
  return {
    nodes,
    roots,
    root,
    byId,
    durationMs: most(({ end }) => end),
    maxDepth: most(({ depth }) => depth),
  };
}

/** Less is the rounding of clocks that agree. */
const NOTABLE_SKEW_MS = 5;

export function isSkewed({ shiftMs }: SpanNode): boolean {
  return shiftMs > NOTABLE_SKEW_MS;
}

export function msAfterStart(span: Span, timeNs: string): number {
  return Number(BigInt(timeNs) - BigInt(span.start_time_ns)) / 1e6;
}

export function durationOf({ span }: SpanNode): number {
  return Math.max(0, span.duration_ms);
}

/** The time in which none of its children ran. */
export function selfTimeOf(node: SpanNode): number {
  let [covered, reached] = [0, node.start];
  for (const child of node.children.toSorted((a, b) => a.start - b.start)) {
    const end = Math.min(child.end, node.end);
    covered += Math.max(0, end - Math.max(child.start, reached));
    reached = Math.max(reached, end);
  }
  // To the nanosecond, so that what floats leave over reads as nothing.
  return Math.max(0, Math.round((durationOf(node) - covered) * 1e6) / 1e6);
}

function nodeOf(span: Span, originNs: bigint): SpanNode {
  const start = Number(BigInt(span.start_time_ns) - originNs) / 1e6;
  return {
    id: span.span_id,
    span,
    parent: undefined,
    children: [],
    start,
    end: start + Math.max(0, span.duration_ms),
    shiftMs: 0,
    isFailed: span.status_code === 'error',
    failedBelow: 0,
    events: [],
    ...unplaced,
  };
}

/** Climbs from each span in turn. A climb that meets itself is in a cycle, and is cut where it does. */
function cutCycles(nodes: readonly SpanNode[]): void {
  const climbOf = new Map<SpanNode, number>();
  for (const [climb, from] of nodes.entries()) {
    let node: SpanNode | undefined = from;
    for (; node && !climbOf.has(node); node = node.parent) climbOf.set(node, climb);
    if (node && climbOf.get(node) === climb) {
      node.parent = undefined;
      node.detached = 'cycle';
    }
  }
}

/**
 * A request cannot arrive before it was sent, so a server span that does is moved into its client span, and takes
 * its service's spans with it. Ending late proves nothing, since the client may have given up. Parents come first.
 */
function correctSkew(node: SpanNode): void {
  const { parent, span } = node;
  if (!parent) return;
  let shiftMs = span.service_name === parent.span.service_name ? parent.shiftMs : 0;
  const isCall = span.span_kind === 'server' && parent.span.span_kind === 'client';
  if (isCall && node.start + shiftMs < parent.start) {
    const travelMs = Math.max(0, durationOf(parent) - durationOf(node)) / 2;
    shiftMs = parent.start + travelMs - node.start;
  }
  node.shiftMs = shiftMs;
  node.start += shiftMs;
  node.end += shiftMs;
}
