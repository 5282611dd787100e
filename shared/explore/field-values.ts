import pMap from 'p-map';
import { queryLimits } from '../limits.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import { whereOf } from './filters.ts';
import type { FieldList, FieldValues, Scalar } from './schemas.ts';
import { asText, containsSql } from './search-condition.ts';
import type { Search } from './search-syntax.ts';
import type { Source, Statement } from './source.ts';
import { fieldsOf } from './table-fields.ts';

export interface ValuesRequest {
  readonly field: readonly string[];
  readonly contains?: string;
  readonly limit: number;
}

export function listFields(source: Source): FieldList {
  return {
    fields: fieldsOf(source).listed.map(({ name, type, scope, path }) => ({ name, type, scope, path })),
  };
}

/** The most frequent values of each field among the rows that match. A field that no row has gives none. */
export async function fieldValues(
  source: Source,
  search: Search,
  range: TimeRange | undefined,
  { field: names, contains, limit }: ValuesRequest,
): Promise<FieldValues> {
  const where = whereOf(source, search);

  async function valuesOf(name: string): Promise<FieldValues['fields'][number]> {
    const field = fieldsOf(source).find(name);
    const sql = field?.type === 'duration' ? `${field.sql} / 1e6` : field?.sql;
    const statement: Statement = (parameter) => `
      SELECT v, n, sum(n) OVER (), count(*) OVER ()
      FROM (SELECT ${sql} AS v, count(*) AS n FROM ${source.from} WHERE ${where(parameter)} GROUP BY 1) AS counts
      WHERE v IS NOT NULL${contains ? ` AND ${containsSql(asText('v'), contains, parameter)}` : ''}
      ORDER BY n DESC, v LIMIT ${limit}`;
    const rows = field ? await source.read(statement, range) : [];
    const [, , total = 0, distinct = 0] = rows[0] ?? [];
    const values = rows.map(([value, count]) => ({ value: value as Scalar, count: Number(count) }));
    return { name, values, total: Number(total), distinct: Number(distinct) };
  }

  return { fields: await pMap(names, valuesOf, { concurrency: queryLimits.maxConcurrentQueries }) };
}

/** An expression to group by. A field that no row has is null. */
export function groupSql(source: Source, name: string): string {
  return fieldsOf(source).find(name)?.sql ?? asText('NULL');
}
