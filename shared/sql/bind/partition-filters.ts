import { partitionLimits } from '../../limits.ts';
import type { TableColumn, TableSchema } from '../../table/columns.ts';
import type { ScanFilter } from '../compiled-query.ts';
import { joined, type Sql, sql } from '../values/sql-text.ts';
import { literal } from '../values/value.ts';
import { filterSql } from './scan-filters.ts';

export function customPartitionColumns({ customPartitions = [] }: TableSchema): TableColumn[] {
  return customPartitions.map(({ name }) => ({ name, type: 'string' }));
}

/** The filters on custom partitions that are printed, so that Athena skips files by them too. */
export function printedPartitionFilters(filters: readonly ScanFilter[], schema: TableSchema): ScanFilter[] {
  return filters
    .filter(({ column }) => schema.customPartitions?.some(({ name }) => name === column))
    .filter(({ values }) => values.length <= partitionLimits.maxPrintedValues);
}

/** True in every partition that may have a row for which the filter holds. */
export function partitionFilterSql(filter: ScanFilter, column: Sql): Sql {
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
