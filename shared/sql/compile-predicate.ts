import type { TableColumn, TableSchema } from '../table/columns.ts';
import { bindCondition } from './bind/bind-expression.ts';
import { pushDown } from './bind/bind-join.ts';
import { Compilation } from './bind/compilation.ts';
import { filterSql, isScanFilter, rangeFilters, scanFilters } from './bind/scan-filters.ts';
import { Scope } from './bind/scope.ts';
import { streamFields } from './bind/stream-fields.ts';
import type { CompileRequest, RowTest, ScanFilter } from './compiled-query.ts';
import { parseCondition } from './parse/parse-statement.ts';
import { asRequestError } from './sql-error.ts';
import { joined, quoted, type Sql, sql } from './values/sql-text.ts';

export interface PredicateRequest extends Pick<CompileRequest, 'params' | 'range' | 'now'> {
  readonly where: string;
}

export interface CompiledPredicate {
  /** The stored columns that are read. May be empty. */
  readonly columns: readonly TableColumn[];
  readonly filters: readonly ScanFilter[];
  /** A DuckDB condition, with the range in it. `alias` is SQL that names a relation with those columns. */
  print(alias: string): string;
}

/** Checks a condition on single rows of one stream. It means the same whenever it is run. */
export function compilePredicate(
  request: PredicateRequest,
  stream: string,
  schema: TableSchema,
): CompiledPredicate {
  const compilation = new Compilation(new Map(), request.now);
  const used = new Set<string>();
  let relation = '';
  const raw = (column: string): Sql => {
    used.add(column);
    return sql`${alias}.${quoted(column)}`;
  };
  const alias = compilation.later(() => sql`${relation}`);
  const filters = rangeFilters(request.range ?? {});
  const inRange = filters.map((filter) => filterSql(filter, raw(filter.column)));
  const restrict = (test: RowTest): void => void (isScanFilter(test) && filters.push(test));
  const fields = streamFields(schema, {
    raw: (column) => raw(column.name),
    expose: (text) => text,
    stored: (column) => ({ name: column.name, owner: alias, restrict }),
  });
  const scope = new Scope({ fields, relations: [{ name: stream, fields }] });
  try {
    const node = parseCondition(request.where, request.params);
    const condition = bindCondition(node, { compilation, scope, place: 'WHERE', isRowCondition: true });
    pushDown(condition, [alias]);
    const whole = sql`(${joined([...inRange, condition], ' AND ')})`;
    return {
      columns: schema.columns.filter((column) => used.has(column.name)),
      filters: scanFilters(filters),
      print: (name) => {
        relation = name;
        return compilation.print(whole, 'duckdb', () => name);
      },
    };
  } catch (error) {
    throw asRequestError(error, request.where);
  }
}
