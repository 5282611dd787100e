import type { Query, QueryBody } from '../parse/syntax.ts';
import { locating } from '../sql-error.ts';
import { clause, nothing, type Sql, sql } from '../values/sql-text.ts';
import { bindExpression } from './bind-expression.ts';
import { bindSelect } from './bind-select.ts';
import { bindSetOperation, bindValues } from './bind-set.ts';
import { sortSql } from './bind-window.ts';
import { bindWith } from './bind-with.ts';
import type { Compilation } from './compilation.ts';
import { type BoundQuery, Projection, subquerySource } from './projection.ts';
import { type Field, Scope } from './scope.ts';
import { atOrdinal } from './select-list.ts';

/** A query whose outermost select list is still to be written, so that it can be chosen freely. */
interface OpenQuery {
  readonly fields: readonly Field[];
  /** Athena drops an ORDER BY in a subquery, so the list goes into the very SELECT that sorts. */
  readonly close: (selectList: Sql, maxRows?: number) => Sql;
}

export function bindBody(body: QueryBody, compilation: Compilation, outer: Scope | undefined): BoundQuery {
  return locating(body.at, () => {
    switch (body.kind) {
      case 'select':
        return bindSelect(body, [], compilation, outer);
      case 'set':
        return bindSetOperation(body, compilation, outer);
      case 'values':
        return bindValues(body, compilation, outer);
      case 'query':
        return bindQuery(body, compilation, outer);
    }
  });
}

export function bindQuery(query: Query, compilation: Compilation, outer: Scope | undefined): BoundQuery {
  const isPaged = (query.limit ?? query.offset) !== undefined;
  if (!isPaged && query.with.length + query.orderBy.length === 0)
    return bindBody(query.body, compilation, outer);
  const { fields, close } = openQuery(query, compilation, outer);
  const projection = new Projection(compilation);
  return { sql: close(projection.sql), fields: fields.map((field) => projection.expose(field, !isPaged)) };
}

/** Athena sorts with an OFFSET and a LIMIT only while their sum fits in 32 bits. A larger LIMIT is none. */
const MAX_COUNT = 2 ** 30 - 1;

export function openQuery(query: Query, compilation: Compilation, outer: Scope | undefined): OpenQuery {
  const head = bindWith(query.with, compilation, outer);
  const sorted = bindSorted(query, compilation, outer);
  const { from, fields, order } = query.withTies ? keepTies(sorted, query, compilation) : sorted;
  const offset = Math.min(query.offset ?? 0, MAX_COUNT);
  const close: OpenQuery['close'] = (selectList, maxRows) => {
    const limits = [query.withTies ? undefined : query.limit, maxRows].filter((it) => it !== undefined);
    const limit = Math.min(...limits);
    const paging = sql`${offset ? sql` OFFSET ${offset}` : nothing}${limit < MAX_COUNT ? sql` LIMIT ${limit}` : nothing}`;
    return sql`${head}SELECT ${selectList} FROM ${from}${clause('ORDER BY', order)}${paging}`;
  };
  return { fields, close };
}

interface Sorted {
  readonly from: Sql;
  readonly fields: readonly Field[];
  readonly order: readonly Sql[];
}

function bindSorted({ body, orderBy }: Query, compilation: Compilation, outer: Scope | undefined): Sorted {
  if (body.kind === 'select') {
    const select = locating(body.at, () => bindSelect(body, orderBy, compilation, outer));
    const source = subquerySource(compilation, {
      ...select,
      fields: [...select.sortFields, ...select.fields],
    });
    const order = orderBy.flatMap((item, index) =>
      source.fields.slice(index, index + 1).map((it) => sortSql(it.read(), item)),
    );
    return { from: source.sql, fields: source.fields.slice(orderBy.length), order };
  }
  const source = subquerySource(compilation, bindBody(body, compilation, outer));
  const context = { compilation, scope: new Scope(source, outer), place: 'ORDER BY' };
  const order = orderBy.map((item) =>
    sortSql(atOrdinal(source.fields, item.value)?.read() ?? bindExpression(item.value, context), item),
  );
  return { from: source.sql, fields: source.fields, order };
}

/** DuckDB has no WITH TIES, but rows that tie have one rank. */
function keepTies(
  { from, fields, order }: Sorted,
  { limit = 0, offset = 0 }: Query,
  compilation: Compilation,
): Sorted {
  const projection = new Projection(compilation);
  const rank = projection.add(sql`rank() OVER (${clause('ORDER BY', order)})`);
  const exposed = fields.map((field) => projection.expose(field));
  const source = subquerySource(compilation, {
    sql: sql`SELECT ${projection.sql} FROM ${from}`,
    fields: exposed,
  });
  return {
    from: sql`${source.sql} WHERE ${rank} <= ${limit + offset}`,
    fields: source.fields,
    order: [rank],
  };
}
