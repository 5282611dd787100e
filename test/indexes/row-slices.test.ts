import { parquetMetadata } from 'hyparquet';
import { expect, it } from 'vitest';
import { indexLimits } from '../../shared/limits.ts';
import { QueriedLake, traceId } from './lake.ts';

const { sliceRows } = indexLimits;
const ROWS = 2 * sliceRows + 100;

it('merges logs into row groups that follow one another in time, and reads only those of a trace', async () => {
  const lake = new QueriedLake();
  const traces = new Map([
    [5, 'early'],
    [sliceRows - 1, 'astride'],
    [sliceRows, 'astride'],
    [ROWS - 1, 'late'],
  ]);
  const resourceLogs = ['a', 'b'].map((name, parity) => ({
    resource: { attributes: [{ key: 'service.name', value: { stringValue: name } }] },
    scopeLogs: [
      {
        logRecords: Array.from({ length: ROWS / 2 }, (_, index) => 2 * index + parity).map((row) => ({
          timeUnixNano: `${lake.clock.now() + row}000000`,
          ...(traces.has(row) && { traceId: traceId(traces.get(row)), body: { stringValue: `row ${row}` } }),
        })),
      },
    ],
  }));
  await lake.send('logs', { resourceLogs });
  await lake.compact();

  const [file] = await lake.files();
  const groups = parquetMetadata(lake.store.objects.get(file.key).bytes.buffer).row_groups.map(
    ({ columns }) => {
      const { statistics } = columns.find(
        ({ meta_data }) => meta_data.path_in_schema[0] === 'p_time_ns',
      ).meta_data;
      return [statistics.min_value, statistics.max_value].map(
        (ns) => Number(ns / 1_000_000n) - lake.clock.now(),
      );
    },
  );
  expect(groups).toEqual([
    [0, sliceRows - 1],
    [sliceRows, 2 * sliceRows - 1],
    [2 * sliceRows, ROWS - 1],
  ]);

  // A small file beside it, which is read whole.
  await lake.logFiles([['late']]);
  const lookUp = async (condition: string, ...names: string[]) => {
    const params = names.map(traceId);
    const plan = await lake.plan(`SELECT body FROM logs WHERE ${condition}`, ...params);
    let slices;
    plan.print('duckdb', (scan) => {
      const rows = plan.inputOf(scan).rowRanges.get(file.path);
      slices = rows && [rows.start / sliceRows, rows.end / sliceRows];
      return '';
    });
    return [slices, ...(await lake.search(condition, ...params)).bodies];
  };
  const last = `row ${ROWS - 1}`;
  expect(await lookUp('trace_id = ?', 'early')).toEqual([[0, 1], 'row 5']);
  expect(await lookUp('trace_id = ?', 'astride')).toEqual([
    [0, 2],
    `row ${sliceRows - 1}`,
    `row ${sliceRows}`,
  ]);
  expect(await lookUp("trace_id = ? AND body LIKE '%row%'", 'late')).toEqual([[2, 3], last]);
  expect(await lookUp('trace_id IN (?, ?)', 'late', 'early')).toEqual([[0, 3], 'late', 'row 5', last]);
  expect(await lookUp("trace_id = ? OR body = 'row 5'", 'late')).toEqual([undefined, 'late', 'row 5', last]);
});
