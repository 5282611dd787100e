import { RequestError } from '../errors.ts';
import type { CompileRequest } from '../sql/compiled-query.ts';
import { functionsByName } from '../sql/functions/catalog.ts';
import { tokenize } from '../sql/parse/lexer.ts';
import { parseStatement } from '../sql/parse/parse-statement.ts';
import { type Expression, type Query, type Select, sameName } from '../sql/parse/syntax.ts';
import type { TableSchema } from '../table/columns.ts';
import { commonGrain, grainOf, MINUTE_NS, timeColumns } from './time-grain.ts';

/** A query whose answer is its answers over consecutive spans of time, one after another. */
export interface SliceableQuery {
  /** The query in time order, with one more column at the end: a time in the row's bucket. */
  readonly sql: string;
  /** Spans must meet at multiples of this. */
  readonly grainNs: bigint;
  readonly isDescending: boolean;
  /** The query's own LIMIT, which holds for all spans together. */
  readonly limit: number | undefined;
}

/** Takes a query that compiles. Throws a 400 that says what keeps it from being answered in slices. */
export function sliceableQuery(
  { sql, params }: Pick<CompileRequest, 'sql' | 'params'>,
  schema: TableSchema,
): SliceableQuery {
  const { query } = parseStatement(sql, params);
  const select = plainSelect(query);
  const values = select.items.flatMap((item) => (item.kind === 'value' ? [item.value] : []));
  const isGrouped = select.groupBy !== undefined || [...partsOf([values, select.having])].some(isAggregate);
  const groupGrain = isGrouped ? groupKeys(select, values, schema).map(grainOf).find(Boolean) : 1n;
  if (!groupGrain)
    throw notStreamable("it aggregates without grouping by time, such as date_trunc('hour', p_timestamp)");

  const [first] = query.orderBy;
  const bucketAt = select.items.findIndex((item) => item.kind === 'value' && grainOf(item.value));
  const ownOrder = isGrouped ? selected(select, bucketAt + 1) : undefined;
  const order = first ? resolve(first.value, select) : ownOrder;
  const orderGrain = order ? grainOf(order) : isGrouped ? undefined : 1n;
  if (!orderGrain)
    throw notStreamable(first ? 'it is not ordered by time first' : 'it selects no bucket of time');

  const grainNs = commonGrain(groupGrain, orderGrain);
  // Whole minutes are all that stored aggregates can give.
  const groupTime = grainNs % MINUTE_NS === 0n ? "min(date_trunc('minute', p_timestamp))" : 'min(p_time_ns)';
  const tokens = tokenize(sql);
  const fromAt = tokens.findLast(({ key, at }) => key === 'FROM' && at < (select.from?.at ?? 0))?.at;
  const limitAt = tokens.findLast(({ key }, index) => /^(LIMIT|FETCH)$/.test(key) && isLimit(index))?.at;
  const endAt = limitAt ?? tokens.find(({ key }) => key === ';')?.at ?? sql.length;
  function isLimit(index: number): boolean {
    return query.limit !== undefined || tokens[index + 1]?.key === 'ALL';
  }
  return {
    sql: [
      sql.slice(0, fromAt),
      `, ${isGrouped ? groupTime : 'p_time_ns'} AS lakelet_slice_time `,
      sql.slice(fromAt, endAt),
      first ? '' : `\nORDER BY ${isGrouped ? bucketAt + 1 : 'lakelet_slice_time'} `,
      sql.slice(endAt),
    ].join(''),
    grainNs,
    isDescending: first?.descending ?? false,
    limit: query.limit,
  };
}

export function notStreamable(reason: string): RequestError {
  const message = `This query cannot be answered in slices of time, because ${reason}. Send it to /api/v1/query.`;
  return new RequestError(400, 'not_streamable', message);
}

function plainSelect(query: Query): Select {
  const { body } = query;
  if (body.kind !== 'select' || query.with.length > 0) throw notStreamable('it is not a single SELECT');
  const { from, items } = body;
  const source = from?.kind === 'aliased' && !from.alias.columns ? from.relation : from;
  if (source?.kind !== 'stream') throw notStreamable('it does not read straight from one stream');
  if (body.distinct) throw notStreamable('it has DISTINCT');
  if (query.offset || query.withTies) throw notStreamable('it has OFFSET or WITH TIES');
  for (const part of partsOf([body, query.orderBy])) {
    if ('query' in part) throw notStreamable('it has a subquery');
    if ('over' in part && part.over) throw notStreamable('it has a window function');
  }
  for (const item of items) {
    const name = item.kind === 'value' ? item.alias?.text.toLowerCase() : undefined;
    if (name && timeColumns.has(name)) throw notStreamable(`it gives the name ${name} to another value`);
  }
  return body;
}

function groupKeys(select: Select, values: readonly Expression[], schema: TableSchema): Expression[] {
  const { groupBy = [] } = select;
  if (groupBy === 'all') return [...values];
  // Here a column's own name comes before an alias.
  const isColumn = (key: Expression): boolean =>
    key.kind === 'column' && schema.columns.some(({ name }) => sameName(name, key.path[0]?.text ?? ''));
  return groupBy
    .flatMap(({ kind, sets }) => (kind === 'plain' ? sets.flat() : []))
    .flatMap((key) => (isColumn(key) ? key : (resolve(key, select) ?? [])));
}

/** What a position or an alias stands for. Any other expression stands for itself. */
function resolve(value: Expression, select: Select): Expression {
  if (value.kind === 'literal' && !value.isParameter) return selected(select, Number(value.value)) ?? value;
  const [name, ...more] = value.kind === 'column' ? value.path : [];
  if (!name || more.length > 0) return value;
  const at = select.items.findIndex(
    (item) => item.kind === 'value' && sameName(item.alias?.text ?? '', name.text),
  );
  const item = select.items[at];
  return item?.kind === 'value' ? item.value : value;
}

/** Undefined after a star, whose width is not known here. */
function selected({ items }: Select, position: number): Expression | undefined {
  const item = items[position - 1];
  const isCounted = items.slice(0, position).every(({ kind }) => kind === 'value');
  return isCounted && item?.kind === 'value' ? item.value : undefined;
}

function isAggregate(part: object): boolean {
  const isCall = 'kind' in part && part.kind === 'call' && 'name' in part;
  return isCall && functionsByName.get(String(part.name))?.kind === 'aggregate';
}

/** Every object in a syntax tree. */
function* partsOf(node: unknown): Generator<object> {
  if (typeof node !== 'object' || node === null) return;
  yield node;
  for (const child of Object.values(node)) yield* partsOf(child);
}
