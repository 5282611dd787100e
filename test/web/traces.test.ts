import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { alignTrees } from '../../web/pages/traces/model/align-trees.ts';
import { criticalPathOf } from '../../web/pages/traces/model/critical-path.ts';
import { differencesOf, standsOut } from '../../web/pages/traces/model/differences.ts';
import { failureOf, originOfFailure } from '../../web/pages/traces/model/failures.ts';
import { findSpans } from '../../web/pages/traces/model/find-spans.ts';
import {
  allFolds,
  noFolds,
  parseFolds,
  printFolds,
  revealing,
  rowOf,
  stepAmong,
  toggled,
  visibleRows,
} from '../../web/pages/traces/model/outline.ts';
import { buildSpanTree, selfTimeOf } from '../../web/pages/traces/model/span-tree.ts';
import { marksIn, parseView, printView, ticksOf, wholeView } from '../../web/pages/traces/model/timeline.ts';
import { traceIdIn } from '../../web/pages/traces/model/trace-id.ts';

const runs = { seed: 7, numRuns: 200 };
const failed = { status_code: 'error' };

function span(id, parent, start, end, more = {}) {
  return {
    span_id: id,
    parent_span_id: parent,
    service_name: 'shop',
    operation_name: id,
    span_kind: 'internal',
    status_code: 'unset',
    status_message: null,
    start_time_ns: String(1_700_000_000_000_000_000n + BigInt(Math.round(start * 1e6))),
    duration_ms: end - start,
    attributes: {},
    resource: {},
    events: [],
    ...more,
  };
}

const ids = (nodes) => nodes.map(({ id }) => id).join(' ');
const treeOf = (...spans) => buildSpanTree(spans);
const chain = (length) =>
  buildSpanTree(
    Array.from({ length }, (_, n) => span(`s${n}`, n ? `s${n - 1}` : null, n, 2 * length - n, failed)),
  );

/** Any parents at all, with repeated ids, and durations of zero or less. */
const anyTree = fc
  .array(
    fc.record({
      id: fc.nat(20),
      parent: fc.option(fc.nat(22)),
      start: fc.nat(100),
      ms: fc.integer({ min: -2, max: 100 }),
      more: fc.record({
        service_name: fc.constantFrom('a', 'b', null),
        operation_name: fc.constantFrom('x', 'y'),
        span_kind: fc.constantFrom('client', 'server', 'consumer'),
        status_code: fc.constantFrom('error', 'unset'),
      }),
    }),
    { minLength: 1, maxLength: 30, size: 'max' },
  )
  .map((rows) =>
    rows.map(({ id, parent, start, ms, more }) =>
      span(`s${id}`, parent === null ? null : `s${parent}`, start, start + ms, more),
    ),
  );

describe('the tree of spans', () => {
  it('shows each span once, under its parent and inside the trace, whatever the spans say', () => {
    fc.assert(
      fc.property(anyTree, (spans) => {
        const { nodes, durationMs } = buildSpanTree(spans);
        expect(nodes.map(({ id }) => id).sort()).toEqual(
          [...new Set(spans.map(({ span_id }) => span_id))].sort(),
        );
        for (const node of nodes) {
          const below = nodes.slice(node.index + 1, node.index + 1 + node.descendants);
          expect(ids(below.filter(({ depth }) => depth === node.depth + 1))).toBe(ids(node.children));
          expect(below.filter(({ isFailed }) => isFailed).length).toBe(node.failedBelow);
          expect(node.parent?.id ?? null).toBe(node.detached ? null : node.span.parent_span_id);
          expect(0 <= node.start && node.start <= node.end && node.end <= durationMs).toBe(true);
        }
      }),
      runs,
    );
  });

  it('puts the true root before orphans, and cuts a cycle on the cycle', () => {
    const tree = treeOf(
      span('hanger', 'x', 0, 1),
      span('x', 'y', 1, 2),
      span('y', 'x', 2, 3),
      span('lost', 'gone', 3, 4),
      span('root', null, 5, 6),
    );
    expect(tree.roots.map(({ id, detached }) => [id, detached])).toEqual([
      ['root', undefined],
      ['x', 'cycle'],
      ['lost', 'orphan'],
    ]);
  });

  it('moves a server that seems to answer before the call, but not one that outlasts it', () => {
    const bank = { service_name: 'bank' };
    const { byId } = treeOf(
      span('call', null, 1000, 1100, { span_kind: 'client' }),
      span('early', 'call', 0, 80, { ...bank, span_kind: 'server' }),
      span('query', 'early', 10, 20, bank),
      span('late', 'call', 1050, 1500, { ...bank, span_kind: 'server' }),
    );
    expect(['call', 'early', 'query', 'late'].map((id) => byId.get(id).start)).toEqual([0, 10, 20, 50]);
  });

  it('counts overlapping children once in own time', () => {
    const { root } = treeOf(
      span('r', null, 0, 100),
      span('a', 'r', 10, 50),
      span('b', 'r', 20, 30),
      span('c', 'r', 40, 60),
      span('d', 'r', 90, 200),
    );
    expect(selfTimeOf(root)).toBe(40);
  });

  it('takes a chain that is deeper than the call stack', () => {
    const tree = chain(20_000);
    const last = tree.nodes.at(-1);
    expect(tree.maxDepth).toBe(19_999);
    expect(originOfFailure(tree)?.id).toBe(last.id);
    expect(criticalPathOf(tree.root).size).toBe(20_000);
    expect(alignTrees(tree, tree).length).toBe(20_000);
    expect(visibleRows(tree.nodes, revealing(allFolds, last)).length).toBe(20_000);
  });
});

describe('folds', () => {
  const { nodes, byId } = treeOf(
    span('r', null, 0, 9),
    span('a', 'r', 1, 4),
    span('b', 'a', 2, 3),
    span('c', 'b', 2, 3),
    span('d', 'r', 5, 8),
    span('e', 'd', 6, 7),
  );
  const rows = (folds) => visibleRows(nodes, parseFolds(printFolds(folds)));

  it('hide descendants, and open only what hides a span', () => {
    expect(ids(rows(toggled(noFolds, [byId.get('a')])))).toBe('r a d e');
    expect(ids(rows(allFolds))).toBe('r a d');
    expect(ids(rows(revealing(allFolds, byId.get('c'))))).toBe('r a b c d');
    expect(rowOf(rows(allFolds), byId.get('c'))).toBe(1);
  });

  it('step among some spans from any other, and wrap', () => {
    const some = [byId.get('a'), byId.get('d')];
    const steps = (direction) => ids([undefined, ...nodes].map((from) => stepAmong(some, from, direction)));
    expect([steps(1), steps(-1)]).toEqual(['a a d d d a a', 'd d d a a a d']);
  });
});

describe('the critical path', () => {
  const pathOf = (...spans) =>
    Object.fromEntries(
      [...criticalPathOf(treeOf(...spans).root)].map(([{ id }, parts]) => [
        id,
        parts.map(({ start, end }) => `${start}-${end}`).join(' '),
      ]),
    );

  it('follows the slower of two parallel calls, and both of two in a row', () => {
    const calls = [
      span('first', 'r', 5, 20.5),
      span('quick', 'r', 20, 50),
      span('slow', 'r', 20, 90),
      span('job', 'r', 92, 99, { span_kind: 'consumer' }),
    ];
    expect(pathOf(span('r', null, 0, 100), ...calls)).toEqual({
      r: '0-5 90-100',
      first: '5-20',
      slow: '20-90',
    });
  });

  it('covers the root exactly once', () => {
    fc.assert(
      fc.property(anyTree, (spans) => {
        const { root } = buildSpanTree(spans);
        const parts = [...criticalPathOf(root).values()].flat().sort((a, b) => a.start - b.start);
        expect([...parts.map(({ start }) => start), root.end]).toEqual([
          root.start,
          ...parts.map(({ end }) => end),
        ]);
      }),
      runs,
    );
  });
});

describe('a failure', () => {
  it('begins in the deepest span of the chain that reached the root, not in one that was got over', () => {
    const spans = [
      span('cache', 'r', 1, 5),
      span('miss', 'cache', 1, 2, failed),
      span('call', 'r', 6, 9),
      span('bank', 'call', 7, 8, failed),
    ];
    expect(originOfFailure(treeOf(span('r', null, 0, 10), ...spans))?.id).toBe('miss');
    spans[2].status_code = 'error';
    expect(originOfFailure(treeOf(span('r', null, 0, 10), ...spans))?.id).toBe('bank');
    expect(originOfFailure(treeOf(span('r', null, 0, 10, failed), ...spans))?.id).toBe('bank');
    expect(originOfFailure(treeOf(span('r', null, 0, 10)))).toBeUndefined();
  });

  it.each([
    [
      { events: [{ name: 'exception', attributes: { 'exception.type': 'E', 'exception.message': 'no' } }] },
      'E: no',
    ],
    [{ status_message: 'timed out' }, 'timed out'],
    [{ attributes: { 'http.status_code': 503 } }, 'http.status_code = 503'],
    [{}, 'The span gives no reason.'],
  ])('is headed by the best that %j says', (more, headline) => {
    expect(failureOf(span('s', null, 0, 1, more)).headline).toBe(headline);
  });
});

describe('the timeline', () => {
  const whole = wholeView(100);

  it.each([
    ['20_30', '20_30'],
    ['95_115', '80_100'],
    ['-5_500', ''],
    ['30_20', ''],
    ['x', ''],
    ['-Infinity_Infinity', ''],
  ])('reads the zoom %s as %j', (text, printed) => {
    expect(printView(parseView(text, whole), whole)).toBe(printed);
  });

  it('has round ticks, even for a trace that took no time', () => {
    expect(ticksOf(381, 6)).toEqual([0, 100, 200, 300]);
    expect(ticksOf(600_000, 6)).toEqual([0, 120_000, 240_000, 360_000, 480_000]);
    expect(ticksOf(wholeView(0).end, 6).length).toBeGreaterThan(1);
  });

  it('draws 100,000 marks by looking at few of them', () => {
    let reads = 0;
    const stretches = new Proxy(
      Array.from({ length: 100_000 }, (_, n) => ({ start: n, end: n + 0.5 })),
      {
        get(target, key) {
          reads++;
          return target[key];
        },
      },
    );
    const marks = marksIn(stretches, { start: 0, end: 100_000 }, 100);
    expect([marks.length, marks[0].start, marks.at(-1).end]).toEqual([100, 0, 99_999.5]);
    expect(reads).toBeLessThan(2500);
    expect(marksIn(stretches, { start: 7.2, end: 9.2 }, 100).map(({ start }) => start)).toEqual([7, 8, 9]);
  });
});

describe('two traces', () => {
  it('are aligned by name and turn, with what only B has in its place', () => {
    const get = { operation_name: 'get' };
    const a = treeOf(
      span('r', null, 0, 50),
      span('1', 'r', 1, 2, get),
      span('2', 'r', 3, 4, get),
      span('pay', 'r', 5, 40),
    );
    const b = treeOf(
      span('other', null, 0, 50),
      span('3', 'other', 1, 2, get),
      span('new', 'other', 3, 4),
      span('pay', 'other', 5, 20),
    );
    const pairs = alignTrees(a, b);
    expect(pairs.map((pair) => `${pair.a?.id ?? ''}|${pair.b?.id ?? ''}`)).toEqual([
      'r|other',
      '1|3',
      '|new',
      '2|',
      'pay|pay',
    ]);
    expect(pairs.map((pair) => standsOut(pair, 50))).toEqual([false, false, true, true, true]);
  });

  it('are aligned beneath spans that only one of them has, at the root or further down', () => {
    const a = treeOf(span('browser', null, 0, 9), span('api', 'browser', 1, 8), span('db', 'api', 2, 3));
    const b = treeOf(
      span('api', null, 0, 9),
      span('retry', 'api', 1, 8),
      span('pool', 'retry', 1, 8),
      span('db', 'pool', 2, 3),
    );
    const sides = (pairs) =>
      pairs.map(({ either, a, b }) => `${either.id}:${a ? 'A' : ''}${b ? 'B' : ''}`).join(' ');
    expect(sides(alignTrees(a, b))).toBe('browser:A api:AB retry:B pool:B db:AB');
    expect(sides(alignTrees(b, a))).toBe('browser:B api:AB retry:A pool:A db:AB');
  });

  it('each have every span in exactly one pair', () => {
    fc.assert(
      fc.property(anyTree, anyTree, (...spans) => {
        const [a, b] = spans.map(buildSpanTree);
        const pairs = alignTrees(a, b);
        expect(ids(pairs.flatMap((pair) => pair.a ?? []).sort((x, y) => x.index - y.index))).toBe(
          ids(a.nodes),
        );
        expect(ids(pairs.flatMap((pair) => pair.b ?? []).sort((x, y) => x.index - y.index))).toBe(
          ids(b.nodes),
        );
        expect(new Set(pairs.map(({ id }) => id)).size).toBe(pairs.length);
      }),
      runs,
    );
  });

  it('differ in values, in types and in keys that one lacks', () => {
    const a = span('s', null, 0, 1, { attributes: { same: [1], code: 200, constructor: 'x' } });
    const b = span('s', null, 0, 1, { attributes: { same: [1], code: '200' }, ...failed });
    expect(differencesOf(a, b)).toEqual([
      { place: 'Span', key: 'status', a: 'unset', b: 'error' },
      { place: 'Attributes', key: 'code', a: '200', b: '"200"' },
      { place: 'Attributes', key: 'constructor', a: 'x', b: undefined },
    ]);
  });
});

it.each([
  ['CART', 'a b'],
  ['cart code=500', 'b'],
  ['"get cart"', 'a'],
  ['status=error', 'b'],
  ['.*', ''],
  ['  ', ''],
])('finds %j in a trace', (search, found) => {
  const { nodes } = treeOf(
    span('a', null, 0, 2, { operation_name: 'GET cart' }),
    span('b', 'a', 0, 1, { ...failed, attributes: { code: 500, route: '/cart/get' } }),
  );
  expect(ids(findSpans(nodes, search))).toBe(found);
});

const id = '4bf92f3577b34da6a3ce929d0e0e4736';

it.each([
  [` ${id.toUpperCase()}\n`, id],
  [`00-${id}-00f067aa0ba902b7-01`, id],
  [`http://127.0.0.1/traces/${id}?span=00f067aa0ba902b7`, id],
  ['4bf92f35-77b3-4da6-a3ce-929d0e0e4736', id],
  ['a3ce929d0e0e4736', '0000000000000000a3ce929d0e0e4736'],
  [`${id}0`, undefined],
  ['cafe', undefined],
])('reads the trace id in %j', (text, expected) => {
  expect(traceIdIn(text)).toBe(expected);
});
