import type { TableColumn } from '../../table/columns.ts';
import type { RowTest, ScanFilter, SearchTest, TableScan } from '../compiled-query.ts';
import type { Name } from '../parse/syntax.ts';
import { clause, dialects, quoted, type Sql, sql } from '../values/sql-text.ts';
import type { Compilation } from './compilation.ts';
import { customPartitionColumns, partitionFilterSql, printedPartitionFilters } from './partition-filters.ts';
import { once, Projection } from './projection.ts';
import { filterSql, isScanFilter, printedFilters, rangeFilters, scanFilters } from './scan-filters.ts';
import type { Source } from './scope.ts';
import { streamFields } from './stream-fields.ts';

/** One mention of a stream: a subquery that applies the time range and merges each key's columns. */
export function bindStream(mention: Name, compilation: Compilation): Source {
  const stream = compilation.streams.get(mention);
  if (!stream) throw new Error('A stream was not looked up before binding');
  const { name } = stream;
  const added = compilation.rewrite?.columns.get(mention);
  const schema = added ? { ...stream.schema, columns: [...stream.schema.columns, ...added] } : stream.schema;
  const alias = compilation.newName('t');
  const projection = new Projection(compilation);
  const filters: ScanFilter[] = rangeFilters(compilation.range);
  const used = new Set<string>();
  const raw = (column: string): Sql => sql`"s".${quoted(column)}`;
  const searches: SearchTest[] = [];
  const restrict = (test: RowTest): void =>
    void (isScanFilter(test) ? filters.push(test) : searches.push(test));

  let wantsNewest = false;
  const wantNewest = (): void => {
    wantsNewest = true;
  };

  const fields = streamFields(schema, {
    raw: (column: TableColumn) => {
      used.add(column.name);
      return raw(column.name);
    },
    expose: (text) => sql`${alias}.${projection.add(text)}`,
    stored: (column) => ({ name: column.name, owner: alias, restrict, wantNewest }),
  });

  const scan = once((): TableScan => {
    for (const { column } of [...printedFilters(filters), ...printedPartitionFilters(filters, schema)])
      used.add(column);
    if (used.size === 0) used.add('p_timestamp');
    return {
      stream: name,
      columns: [...schema.columns, ...customPartitionColumns(schema)].filter((it) => used.has(it.name)),
      filters: scanFilters(filters),
      searches,
      wantsNewest,
    };
  });
  compilation.scans.push(scan);
  const whereOf = (onTime: readonly ScanFilter[]): Sql => {
    const onPartitions = printedPartitionFilters(filters, schema);
    const conditions = [
      ...onTime.map((filter) => filterSql(filter, raw(filter.column))),
      ...onPartitions.map((filter) => partitionFilterSql(filter, raw(filter.column))),
    ];
    return clause('WHERE', conditions, ' AND ');
  };
  const where = compilation.later(() => {
    const onTime = printedFilters(filters);
    // DuckDB gets files that are already pruned, and would only decode more columns to learn the same.
    return dialects(whereOf(onTime), whereOf(onTime.filter(({ column }) => column === 'p_time_ns')));
  });
  return {
    sql: sql`(SELECT ${projection.sql} FROM ${compilation.later(scan)} AS "s"${where}) AS ${alias}`,
    fields,
    relations: [{ name, fields }],
    owners: [alias],
    stream: () => ({ mention, schema, scan: scan() }),
  };
}
