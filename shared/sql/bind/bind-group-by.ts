import type { Expression, Select } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import { nativeCast } from '../values/containers.ts';
import { clause, joined, type Sql, sql } from '../values/sql-text.ts';
import type { Value } from '../values/value.ts';
import { resolveColumn } from './bind-column.ts';
import { bindExpression } from './bind-expression.ts';
import type { Context } from './scope.ts';
import { atOrdinal, bareName, findSelected, isSameValue, type Selected } from './select-list.ts';

interface Grouping {
  readonly sql: Sql;
  readonly keys: readonly Value[];
}

/** A bare constant would be taken for a position. */
function keySql(key: Value): Sql {
  return key.inline ? nativeCast(key, key.type) : key;
}

export function bindGroupBy(
  groupBy: Select['groupBy'],
  selected: readonly Selected[],
  context: Context,
): Grouping {
  const { scope } = context;
  const computed = (): number => scope.aggregates + scope.windows;
  if (groupBy === 'all') {
    const keys = selected.flatMap((item) => {
      if (item.isHidden) return [];
      const [before, mark] = [computed(), scope.ungrouped.length];
      const value = item.read();
      if (computed() > before) return [];
      scope.ungrouped.length = mark;
      return [value];
    });
    // What stands beside an aggregate was bound before the keys were known. A key's views are other columns.
    const isKey = (value: Value): boolean => !value.views && keys.some((key) => isSameValue(key, value));
    scope.ungrouped.splice(
      0,
      Number.POSITIVE_INFINITY,
      ...scope.ungrouped.filter(({ value }) => !isKey(value)),
    );
    return { sql: clause('GROUP BY', keys.map(keySql)), keys };
  }

  // A column goes before an alias of the same name, as on Athena, which knows no aliases here.
  const alias: Context['alias'] = (name) =>
    resolveColumn([name], scope) ? undefined : findSelected(selected, name)?.read();
  const keys: Value[] = [];
  const bindKey = (node: Expression): Sql => {
    const name = bareName(node);
    const key =
      atOrdinal(selected, node)?.read() ??
      (name && alias(name)) ??
      bindExpression(node, { ...context, place: 'GROUP BY', allows: undefined, alias });
    if (computed() > 0)
      throw new SqlError('GROUP BY cannot hold an aggregate or a window function.', node.at);
    keys.push(key);
    return keySql(key);
  };
  const elements = (groupBy ?? []).map(({ kind, sets }) => {
    const lists = sets.map((set) => joined(set.map(bindKey)));
    if (kind === 'plain') return sets[0]?.length ? joined(lists) : sql`()`;
    return sql`${kind} (${joined(lists.map((list) => sql`(${list})`))})`;
  });
  scope.ungrouped.length = 0;
  return { sql: clause('GROUP BY', elements), keys };
}
