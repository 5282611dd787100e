import fc from 'fast-check';
import { expect, it } from 'vitest';
import { figuresOf, seriesNames, timelineOf } from '../../web/results/pivot.ts';
import { sortRows } from '../../web/results/result.ts';
import { readSeriesAnswer } from '../../web/results/series-answer.ts';
import { expandIntervals, stepTimes } from '../../web/results/steps.ts';
import { movePanel, putPanel, removePanel, resizePanel } from '../../web/saved/edits.ts';

const columns = (types: Record<string, string>) =>
  Object.entries(types).map(([name, type]) => ({ name, type }));
const minute = (count: number) => new Date(count * 60_000).toISOString();

it('turns rows into a series for each name, with gaps for empty bins', () => {
  const rows = [
    [minute(3), 'a', '4'],
    [minute(0), 'a', 1],
    [minute(1), 'b', 'NaN'],
    [null, 'c', 9],
  ];
  const { times, series } = timelineOf({
    columns: columns({ t: 'timestamp', who: 'varchar', n: 'double' }),
    rows,
  });
  expect(times).toEqual([0, 60_000, 120_000, 180_000]);
  expect(seriesNames(series)).toEqual(['a', 'b']);
  expect(series.map(({ values }) => values)).toEqual([[1, null, null, 4], Array(4).fill(null)]);
});

it('covers the period that was read, even with one row', () => {
  const frame = { startMs: 30_000, endMs: 240_000, stepMs: 60_000 };
  const table = { columns: columns({ t: 'timestamp', n: 'bigint' }), rows: [[minute(2), 7]], frame };
  expect(timelineOf(table).series[0].values).toEqual([null, null, 7, null]);
});

it('names figures by their rows, and by their columns where there are several', () => {
  const table = { columns: columns({ who: 'varchar', low: 'bigint', high: 'bigint' }), rows: [['a', 1, 2]] };
  expect(timelineOf(table)).toBeUndefined();
  expect(figuresOf(table, 9)).toEqual([
    { name: 'a · low', value: 1 },
    { name: 'a · high', value: 2 },
  ]);
});

it('sorts large integers exactly, with nulls last', () => {
  const rows = [[null], ['9007199254740992'], [10], ['9007199254740993']];
  const sorted = sortRows({ columns: columns({ n: 'bigint' }), rows }, 0, true);
  expect(sorted.flat()).toEqual(['9007199254740993', '9007199254740992', 10, null]);
});

it("puts Prometheus's points on the steps, and sums each series up", () => {
  const result = [
    {
      metric: { job: 'a' },
      values: [
        [0, '1'],
        [60, '+Inf'],
        [180, '3'],
      ],
    },
  ];
  const read = readSeriesAnswer(
    { data: { resultType: 'matrix', result } },
    [0, 60_000, 120_000, 180_000],
    60_000,
  );
  expect(read.timeline.series[0].values).toEqual([1, null, null, 3]);
  expect(read.rows).toEqual([[3, 1, 2, 3, 'a']]);
});

it('gives any period from 1 to 121 points inside it', () => {
  const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 1e11 }), (startMs, length) => {
    const times = stepTimes({ startMs, endMs: startMs + length });
    return times.length <= 121 && times[0] >= startMs && times.at(-1) <= startMs + length;
  });
  fc.assert(property, { seed: 7 });
});

it('writes out intervals, but not in quoted text', () => {
  expect(
    expandIntervals('x{a="$__range"}[$__range:$__interval] [$__rate_interval]', {
      startMs: 0,
      endMs: 3_600_000,
    }),
  ).toBe('x{a="$__range"}[3600s:60s] [300s]');
});

const panel = (id: string, fields = {}) => ({ id, title: id, query: '1', width: 6, height: 4, ...fields });
const seen = { panels: [panel('a'), panel('b'), panel('c')] };

it('makes the same dashboard of an edit that is applied twice', () => {
  const edits = [
    movePanel('a', 1),
    putPanel(panel('d')),
    removePanel('b', seen),
    resizePanel('c', { width: 99, height: 0 }),
  ];
  const once = edits.reduce((dashboard, edit) => edit.apply(dashboard), seen);
  expect(once.panels).toEqual([panel('a'), panel('c', { width: 12, height: 2 }), panel('d')]);
  for (const edit of edits) expect(edit.apply(edit.apply(seen))).toEqual(edit.apply(seen));
});

it("tells of another's change only when an edit would undo it", () => {
  const edit = putPanel(panel('a', { title: 'Mine' }), seen);
  const resized = { panels: [panel('b', { query: '2' }), panel('a', { width: 3 })] };
  expect(edit.clash(resized)).toBeUndefined();
  expect(edit.apply(resized).panels[1]).toMatchObject({ title: 'Mine', width: 3 });
  expect(edit.clash({ panels: [panel('a', { query: '2' })] })).toMatch(/has changed/);
  expect(edit.clash({ panels: [] })).toMatch(/has removed/);
  expect(removePanel('b', seen).clash(resized)).toMatch(/changed/);
});
