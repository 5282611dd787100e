import { columnOf, type Entry } from '../batch/column-values.ts';
import { type ParquetColumn, type Slice, sliceOf } from '../parquet/parquet-column.ts';
import { measuredColumns } from '../table/built-in-columns.ts';
import type { TableColumn, TableSchema } from '../table/columns.ts';
import { boundsOf } from './file-statistics.ts';
import type { FilePlan } from './plan-files.ts';

/** Nearly every value of these is different, so a dictionary would only cost time. A file's times lie in one day. */
const encodings: ReadonlyMap<string, ParquetColumn['encoding']> = new Map([
  ['p_timestamp', 'delta'],
  ['p_time_ns', 'delta'],
  ['duration_ns', 'plain'],
  ['span_id', 'plain'],
  ['parent_span_id', 'plain'],
]);

/** A file's columns, in the table's order. Those in which it has no value are left out. */
export function fileColumns(schema: TableSchema, plan: FilePlan): ParquetColumn[] {
  const slicesByName = slicesOf(plan);
  const measured = new Set(measuredColumns(schema));
  return schema.columns.flatMap((column) => {
    const { name, type } = column;
    const slices = slicesByName.get(name) ?? [];
    if (slices.length === 0) return [];
    const bounds = measured.has(column) ? boundsOf(slices) : undefined;
    return { name, type, slices, encoding: encodingOf(column, slices), bounds };
  });
}

function encodingOf({ name, type, key }: TableColumn, slices: readonly Slice[]): ParquetColumn['encoding'] {
  // Events, links and exemplars hold times and ids.
  if (type === 'json' && !key && !slices[0]!.entries.ends) return 'plain';
  return encodings.get(name) ?? 'dictionary';
}

function slicesOf(plan: FilePlan): Map<string, Slice[]> {
  const slicesByName = new Map(Array.from(plan.columns, (name): [string, Slice[]] => [name, []]));
  let fileRow = 0;
  for (const { batch, from, to } of plan.ranges) {
    batch.columns.forEach((column, name) => {
      const slice = sliceOf(column, from, to, fileRow);
      if (slice) slicesByName.get(name)!.push(slice);
    });
    fileRow += to - from;
  }
  const extra = sliceOf(columnOf('p_extra', 'json', extraKeys(plan)), 0, plan.rowCount, 0);
  return extra ? slicesByName.set('p_extra', [extra]) : slicesByName;
}

function* extraKeys({ ranges }: FilePlan): Generator<Entry> {
  let fileRow = 0;
  for (const { batch, from, to } of ranges) {
    for (let row = from; batch.extra && row < to; row++) {
      const value = batch.extra.jsonAt(row);
      const start = fileRow + row - from;
      if (value !== undefined) yield { start, end: start + 1, value };
    }
    fileRow += to - from;
  }
}
