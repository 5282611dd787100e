import type { TableSchema } from '../../table/columns.ts';
import { partitionLimits } from '../../table/limits-partitions.ts';
import type { ScanFilter } from '../compiled-query.ts';
import { dialects, joined, quoted, type Sql, sql } from '../values/sql-text.ts';
import { literal } from '../values/value.ts';
import { filterSql } from './scan-filters.ts';

/**
 * The filters on custom partitions, for Athena to skip files by. `alias` names the table.
 * DuckDB gets only the files that are left, and so has no need of those columns.
 */
export function partitionFiltersSql(
  filters: readonly ScanFilter[],
  schema: TableSchema,
  alias: string,
): Sql[] {
  return filters
    .filter(({ column }) => schema.customPartitions?.some(({ name }) => name === column))
    .filter(({ values }) => values.length <= partitionLimits.maxPrintedValues)
    .map((filter) => dialects(mayHold(filter, sql`${alias}.${quoted(filter.column)}`), 'TRUE'));
}

function mayHold(filter: ScanFilter, column: Sql): Sql {
  const { operator, values } = filter;
  const texts = values.filter((value) => typeof value === 'string');
  const numbers = values.filter((value) => typeof value === 'number').map(literal);
  const ways = texts.length > 0 ? [filterSql({ ...filter, values: texts }, column)] : [];
  if (numbers.length > 0) {
    const test = operator === 'in' ? sql`IN (${joined(numbers)})` : sql`${operator} ${joined(numbers)}`;
    ways.push(sql`TRY_CAST(${column} AS DOUBLE) ${test}`, sql`${column} IN ('true', 'false')`);
  }
  return sql`(${joined(ways, ' OR ')} OR ${column} IS NULL)`;
}
