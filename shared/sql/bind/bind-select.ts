import type { Select, SortItem } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import { clause, dialects, type Sql, sql } from '../values/sql-text.ts';
import { typed, type Value } from '../values/value.ts';
import { resolveColumn } from './bind-column.ts';
import { bindCondition, bindExpression } from './bind-expression.ts';
import { bindGroupBy } from './bind-group-by.ts';
import { pushDown } from './bind-join.ts';
import { bindRelation, noColumns } from './bind-relation.ts';
import type { Compilation } from './compilation.ts';
import { type BoundQuery, Projection } from './projection.ts';
import { type Context, type Field, Scope } from './scope.ts';
import {
  atOrdinal,
  bareName,
  expandSelectList,
  findSelected,
  isSameValue,
  type Selected,
} from './select-list.ts';

interface BoundSelect extends BoundQuery {
  /** A column for each ORDER BY item, by which the query around this one sorts. */
  readonly sortFields: readonly Field[];
}

export function bindSelect(
  select: Select,
  orderBy: readonly SortItem[],
  compilation: Compilation,
  outer: Scope | undefined,
): BoundSelect {
  const from = select.from && bindRelation(select.from, { compilation, outer, lateral: outer });
  const scope = new Scope(from ?? noColumns, outer);
  const where = select.where && bindCondition(select.where, { compilation, scope, place: 'WHERE' });
  if (where && from) pushDown(where, from.owners);
  scope.ungrouped.length = 0;

  const context: Context = {
    compilation,
    scope,
    place: 'SELECT',
    allows: 'windows',
    namedWindows: select.windows,
  };
  const everything = expandSelectList(select.items, context);
  const grouping = bindGroupBy(select.groupBy, everything, context);
  scope.groupKeys = new Set(grouping.keys.map((key) => key.athena));
  for (const item of everything) if (!item.starred) item.read();
  const having = select.having && bindCondition(select.having, havingContext(everything, context));
  const sortItems = orderBy.map((item) => bindSortItem(item, everything, select.distinct, context));

  const isGrouped = select.groupBy !== undefined || having !== undefined || scope.aggregates > 0;
  const keepsRows = !isGrouped && !select.distinct;
  const selected = keepsRows ? everything : everything.filter((item) => !item.isHidden);
  const projection = new Projection(compilation);
  const exposed = new Map<Selected, Field>();
  const expose = (item: Selected): Field => {
    const { at: _at, starred, ...field } = item;
    const type = starred?.type ?? item.read().type;
    const column =
      exposed.get(item) ?? projection.expose({ ...field, type }, keepsRows && scope.windows === 0);
    exposed.set(item, column);
    if (!keepsRows) column.read();
    return column;
  };
  const fields = selected.map(expose);
  const sortFields = (keepsRows ? sortItems.map(byBareColumn) : sortItems).map(expose);
  const firstKey = keepsRows && orderBy[0]?.descending ? sortItems[0]?.read().stored : undefined;
  if (firstKey?.name === 'p_timestamp' || firstKey?.name === 'p_time_ns') firstKey.wantNewest?.();
  if (isGrouped) scope.checkGrouping();
  const stream = from?.stream;
  if (stream && !keepsRows) {
    const { range, values } = compilation;
    const { columns, isCorrelated } = scope;
    const found = { select, orderBy, isGrouped, range, values, columns, isCorrelated };
    compilation.reductions.push(() => ({ ...found, ...stream() }));
  }

  const optional = (keyword: string, part: Sql | undefined): Sql => clause(keyword, part ? [part] : []);
  const rows = sql`${optional('FROM', from?.sql)}${optional('WHERE', where)}${grouping.sql}${optional('HAVING', having)}`;
  return {
    sql: sql`SELECT ${select.distinct ? 'DISTINCT ' : ''}${projection.sql}${rows}`,
    fields,
    sortFields,
  };
}

function byBareColumn(item: Selected): Selected {
  const value = item.read();
  const bare = value.sortsAs?.();
  return bare ? { name: '', at: item.at, read: () => typed(value.type, dialects(value, bare)) } : item;
}

function aliasValue(item: Selected | undefined): Value | undefined {
  const value = item?.read();
  return value && !value.inline ? typed(value.type, value) : value;
}

/** An alias serves where the name is not that of a column which could stand there. */
function havingContext(selected: readonly Selected[], context: Context): Context {
  const { scope } = context;
  const alias: Context['alias'] = (name) => {
    const field = resolveColumn([name], scope)?.field;
    if (field && (scope.isInsideAggregate || scope.isGroupKey(field.read()))) return undefined;
    return aliasValue(findSelected(selected, name));
  };
  return { ...context, place: 'HAVING', allows: 'aggregates', alias };
}

function bindSortItem(
  { value: node }: SortItem,
  selected: readonly Selected[],
  isDistinct: boolean,
  context: Context,
): Selected {
  const name = bareName(node);
  const chosen = atOrdinal(selected, node) ?? (name && findSelected(selected, name));
  if (chosen) return chosen;

  const { scope } = context;
  const alias: Context['alias'] = (it) =>
    scope.isInsideAggregate ? undefined : aliasValue(findSelected(selected, it));
  const [mark, computed] = [scope.ungrouped.length, scope.aggregates + scope.windows];
  const value = bindExpression(node, { ...context, place: 'ORDER BY', alias });
  if (isDistinct) {
    const isSelected = (it: Value): boolean =>
      selected.some((item) => !item.isHidden && isSameValue(item.read(), it));
    const inputs = scope.ungrouped.slice(mark).map((read) => read.value);
    const followsFromSelected = computed === scope.aggregates + scope.windows && inputs.every(isSelected);
    if (!followsFromSelected && !isSelected(value)) {
      throw new SqlError('With SELECT DISTINCT, ORDER BY can use only what is selected.', node.at);
    }
  }
  return { name: '', at: node.at, read: () => value };
}
