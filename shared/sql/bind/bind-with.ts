import { quote } from '../../errors.ts';
import type { NamedQuery, Query } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import { coercionCost, commonType } from '../values/coerce.ts';
import { joined, nothing, type Sql, sql } from '../values/sql-text.ts';
import { BIGINT, describe, UNKNOWN } from '../values/types.ts';
import { bindBody, bindQuery } from './bind-query.ts';
import { renamed } from './bind-relation.ts';
import { conformed, toFields } from './bind-set.ts';
import type { Compilation } from './compilation.ts';
import { asSource, Projection, subquerySource, visible } from './projection.ts';
import type { Scope } from './scope.ts';

/** The WITH clause, with a space after it; or nothing. */
export function bindWith(entries: Query['with'], compilation: Compilation, outer: Scope | undefined): Sql {
  if (entries.length === 0) return nothing;
  const definitions = entries.map(({ definition, query }) =>
    (definition.isRecursive ? bindRecursive : bindPlain)(definition, query, compilation, outer),
  );
  const isRecursive = entries.some(({ definition }) => definition.isRecursive);
  return sql`WITH ${isRecursive ? 'RECURSIVE ' : ''}${joined(definitions)} `;
}

/** With a space in it, the name can hide no stream. */
const PREFIX = 'with ';

function bindPlain(
  definition: NamedQuery,
  query: Query,
  compilation: Compilation,
  outer: Scope | undefined,
): Sql {
  const name = compilation.newName(PREFIX);
  const body = subquerySource(compilation, bindQuery(query, compilation, outer));
  const projection = new Projection(compilation);
  const fields = renamed(body.fields, definition).map((field) => projection.expose(field, true));
  // One mention's conditions may prune the scans inside only if there is no other mention.
  const heldBack: (() => void)[] = [];
  let mentions = 0;
  compilation.namedQueries.set(definition, () => {
    mentions++;
    return asSource(compilation, { sql: name, fields }, (stored) => (filter) => {
      heldBack.push(() => stored.restrict(filter));
    });
  });
  compilation.finishers.push(() => {
    if (mentions === 1) for (const restrict of heldBack) restrict();
  });
  // Beside a recursive entry, Athena wants every entry's columns listed.
  return sql`${name} (${projection.names}) AS (SELECT ${projection.sql} FROM ${body.sql})`;
}

function bindRecursive(
  definition: NamedQuery,
  query: Query,
  compilation: Compilation,
  outer: Scope | undefined,
): Sql {
  const { body } = query;
  const isBare =
    query.with.length + query.orderBy.length === 0 && (query.limit ?? query.offset) === undefined;
  const [first, step, ...more] =
    body.kind === 'set' && body.operator === 'UNION' && isBare ? body.operands : [];
  if (body.kind !== 'set' || !first || !step || more.length > 0) {
    const message = `${quote(definition.name.text)} mentions itself, so it must be one UNION of its first rows and a step.`;
    throw new SqlError(message, definition.name.at);
  }
  const name = compilation.newName(PREFIX);
  const start = bindBody(first, compilation, outer);
  const columns = visible(renamed(start.fields, definition)).map((field) => ({
    name: field.name,
    type: field.type.kind === 'integer' ? BIGINT : field.type,
    id: compilation.newName('c'),
  }));
  compilation.namedQueries.set(definition, () =>
    asSource(compilation, { sql: name, fields: toFields(columns) }),
  );
  const next = bindBody(step, compilation, outer);
  for (const [index, { type }] of visible(next.fields).entries()) {
    const wanted = columns[index]?.type ?? type;
    const fits = describe(commonType(type, wanted) ?? UNKNOWN) === describe(wanted);
    if (fits || ((type.loose || wanted.loose) && coercionCost(type, wanted) !== undefined)) continue;
    throw new SqlError(
      `Column ${index + 1} starts as ${describe(wanted)}, but the step gives ${describe(type)}.`,
      step.at,
    );
  }
  const parts = [start, next].map((part) => conformed(part, columns, compilation));
  return sql`${name} (${joined(columns.map(({ id }) => id))}) AS (${joined(parts, body.all ? ' UNION ALL ' : ' UNION ')})`;
}
