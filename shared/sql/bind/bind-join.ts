import { quote } from '../../errors.ts';
import type { JoinType, Name, RelationOf } from '../parse/syntax.ts';
import { SqlError, suggestion } from '../sql-error.ts';
import { unify } from '../values/coerce.ts';
import { compare } from '../values/compare.ts';
import { joined, type Sql, sql } from '../values/sql-text.ts';
import { typed, type Value } from '../values/value.ts';
import { bindCondition } from './bind-expression.ts';
import { bindRelation, type Surroundings } from './bind-relation.ts';
import { findField, namesLike } from './find-field.ts';
import { type Field, Scope, type Source } from './scope.ts';

/**
 * Lets scans skip rows that fail a condition. Such conditions all reject null,
 * so the rows of nulls that an outer join further down puts in their place fail as well.
 */
export function pushDown({ conditions = [] }: Value, owners: readonly object[]): void {
  for (const { stored, filter } of conditions) if (owners.includes(stored.owner)) stored.restrict(filter);
}

export function bindJoin(join: RelationOf<'join'>, around: Surroundings): Source {
  const left = bindRelation(join.left, around);
  const right = bindRelation(join.right, { ...around, lateral: new Scope(left, around.lateral) });
  const both = {
    fields: [...left.fields, ...right.fields],
    relations: [...left.relations, ...right.relations],
    owners: [...left.owners, ...right.owners],
  };
  const pair = sql`${left.sql} ${join.type} JOIN ${right.owners.length > 1 ? sql`(${right.sql})` : right.sql}`;
  if (join.using) {
    const { condition, fields } = bindUsing(join.using, join.type, left, right);
    return { ...both, fields, sql: sql`${pair} ON ${condition}` };
  }
  if (!join.on) return { ...both, sql: pair };

  const { compilation, outer } = around;
  const condition = bindCondition(join.on, { compilation, scope: new Scope(both, outer), place: 'ON' });
  // An outer join keeps the rows of its outer side that fail the condition.
  const filtered = {
    INNER: both.owners,
    CROSS: both.owners,
    LEFT: right.owners,
    RIGHT: left.owners,
    FULL: [],
  };
  pushDown(condition, filtered[join.type]);
  return { ...both, sql: sql`${pair} ON ${condition}` };
}

function bindUsing(
  names: readonly Name[],
  type: JoinType,
  left: Source,
  right: Source,
): { condition: Sql; fields: Field[] } {
  const pairs = names.map(
    (name) => [sideField(left, name, 'left'), sideField(right, name, 'right')] as const,
  );
  const shared = pairs.map(([a, b]): Field => {
    if (type !== 'FULL') return type === 'RIGHT' ? b : a;
    const { type: common, values } = unify([a.read(), b.read()], 'The sides of USING');
    return { ...a, type: common, read: () => typed(common, sql`coalesce(${joined(values)})`) };
  });
  const paired = new Set(pairs.flat());
  return {
    condition: joined(
      pairs.map(([a, b]) => compare('=', a.read(), b.read())),
      ' AND ',
    ),
    fields: [...shared, ...[...left.fields, ...right.fields].filter((field) => !paired.has(field))],
  };
}

function sideField({ fields }: Source, name: Name, side: string): Field {
  const field = findField(fields, name);
  if (field) return field;
  const hint = suggestion(name.text, namesLike(fields, name.text));
  throw new SqlError(
    `The ${side} side of the join has no column ${quote(name.text)}.${hint}`,
    name.at,
    'unknown_column',
  );
}
