import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { columnsOf } from '../../web/pages/logs/columns.ts';
import { exportFormats } from '../../web/pages/logs/export-formats.ts';
import { cellText, messageOf, traceIdOf } from '../../web/pages/logs/log-values.ts';
import { matchPattern } from '../../web/pages/logs/matches.ts';
import { RowHeights } from '../../web/pages/logs/row-heights.ts';

const log = (fields) => ({
  time: '2026-01-05T00:00:00Z',
  body: null,
  attributes: {},
  resource: {},
  ...fields,
});

describe('row heights', () => {
  it('agree with adding the rows up', () => {
    const measured = fc.array(fc.tuple(fc.nat(299), fc.integer({ min: 1, max: 200 })));
    fc.assert(
      fc.property(measured, (changes) => {
        const heights = new RowHeights(24);
        const plain = Array(300).fill(24);
        for (const [index, height] of changes) {
          heights.set(index, height);
          plain[index] = height;
        }
        let top = 0;
        for (const [index, height] of plain.entries()) {
          const found = [heights.offsetOf(index), heights.indexAt(top), heights.indexAt(top + height - 0.5)];
          expect(found).toEqual([top, index, index]);
          top += height;
        }
      }),
      { seed: 7, numRuns: 20 },
    );
  });

  it('take a bounded number of steps, with 100,000 rows measured', () => {
    const heights = new RowHeights(24);
    for (let index = 0; index < 100_000; index++) heights.set(index, 42);
    const reads = vi.spyOn(heights.tree, 'get');
    heights.set(3, 60);
    expect(heights.indexAt(heights.offsetOf(99_999))).toBe(99_999);
    expect(reads.mock.calls.length).toBeLessThan(100);
  });
});

describe('a row', () => {
  it.each([
    ['card "was Declined"', ['Card', 'was declined']],
    ['ca*ed -was', ['Ca', 'ed']],
    ['body:(was OR "(a+)") service:card', ['was', '(a+)']],
    ['retries=3', ['retries=3']],
    ['* ""', undefined],
  ])('marks what %s looks for', (q, expected) => {
    const pattern = matchPattern(q);
    expect(pattern && [...'Card was declined (a+) retries=3'.match(pattern)]).toEqual(expected);
  });

  it('sums up an event that has no message', () => {
    expect(messageOf(log({ event_name: 'click', attributes: { x: 1, at: { y: 'z' } } }))).toBe(
      'click x=1 at={"y":"z"}',
    );
  });

  it('drops terminal colours, and draws only the start of a long text', () => {
    expect(cellText('\u001b[1;31mred\u001b[0m\n')).toBe('red');
    expect(cellText('x'.repeat(1e6))).toHaveLength(1500);
  });

  it('links only to a trace id', () => {
    const ids = ['AB'.repeat(16), '../settings', '0'.repeat(32), null];
    expect(ids.map((trace_id) => traceIdOf(log({ trace_id })))).toEqual([
      'ab'.repeat(16),
      undefined,
      undefined,
      undefined,
    ]);
  });
});

it('exports CSV in which no text is a formula', () => {
  const fields = [
    { name: '=key', scope: 'record', path: ['=key'] },
    { name: 'constructor', scope: 'resource', path: ['constructor'] },
  ];
  const columns = columnsOf(['=key', 'constructor'], fields);
  const logs = [
    log({ body: '=1+1', attributes: { '=key': -5 } }),
    log({ body: 'a;@b,"c"\nd', attributes: { '=key': ' +x' } }),
  ];
  const { header, line } = exportFormats.csv;
  const text = header(columns) + logs.map((each) => line(each, columns)).join('');
  expect(parse(text, { bom: true, delimiter: [',', ';'] })).toEqual([
    ['time', "'=key", 'constructor', 'message'],
    ['2026-01-05T00:00:00Z', '-5', '', "'=1+1"],
    ['2026-01-05T00:00:00Z', "' +x", '', 'a;@b,"c"\nd'],
  ]);
});
