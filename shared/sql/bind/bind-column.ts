import { quote } from '../../errors.ts';
import { type ExpressionOf, type Name, sameName } from '../parse/syntax.ts';
import { refusal, SqlError, suggestion } from '../sql-error.ts';
import { fieldOf } from '../values/containers.ts';
import { describe } from '../values/types.ts';
import type { Value } from '../values/value.ts';
import { findField, namesLike } from './find-field.ts';
import type { Context, Field, Scope, Source } from './scope.ts';

interface Resolution {
  readonly scope: Scope;
  readonly field: Field;
  readonly name: Name;
  /** Fields to take from the column, which is a row. */
  readonly rest: readonly Name[];
}

function dotted(path: readonly Name[]): Name {
  const text = path.map((name) => name.text).join('.');
  return { at: path[0]?.at ?? 0, text, quoted: path.length > 1 || path[0]?.quoted === true };
}

/** An exact name wins, since "Default" and "default" may be two streams. */
export function findRelation(
  { relations }: Pick<Source, 'relations'>,
  name: Name,
): readonly Field[] | undefined {
  const exact = relations.filter((relation) => relation.name === name.text);
  const found = exact.length > 0 ? exact : relations.filter((relation) => sameName(relation.name, name.text));
  if (found.length > 1)
    throw new SqlError(`${quote(name.text)} is in FROM twice. Give each an alias.`, name.at);
  return found[0]?.fields;
}

function resolveIn(scope: Scope, fields: readonly Field[], path: readonly Name[]): Resolution | undefined {
  const [first, ...rest] = path;
  const row = first && rest.length > 0 && findField(fields, first);
  if (row && row.type.kind === 'row') return { scope, field: row, name: first, rest };
  const name = dotted(path);
  const field = findField(fields, name);
  return field && { scope, field, name, rest: [] };
}

/** `a.b` is a relation's column, else a row's field, else the key "a.b". Inner queries come first. */
export function resolveColumn(path: readonly Name[], innermost: Scope): Resolution | undefined {
  const [first, ...rest] = path;
  for (let scope: Scope | undefined = innermost; scope; scope = scope.parent) {
    const relation = first && rest.length > 0 ? findRelation(scope.source, first) : undefined;
    const found =
      (relation && resolveIn(scope, relation, rest)) ?? resolveIn(scope, scope.source.fields, path);
    if (found || relation) return found;
  }
  return undefined;
}

export function bindColumn(node: ExpressionOf<'column'>, context: Context): Value {
  const { path } = node;
  const [first = dotted(path), ...rest] = path;
  const local =
    context.variables?.get(first.text.toLowerCase()) ?? (rest.length === 0 && context.alias?.(first));
  if (local) return rest.reduce(bindRowField, local);
  const found = resolveColumn(path, context.scope);
  if (!found) throw unknownColumn(path, context);
  found.scope.columns.set(node, found.field.isBuiltIn ? found.field.name : undefined);
  for (let scope: Scope | undefined = context.scope; scope && scope !== found.scope; scope = scope.parent)
    scope.isCorrelated = true;
  const value = found.scope.read(found.field, found.name);
  // A condition in a subquery says nothing about the rows of the query around it.
  return found.rest.reduce(
    bindRowField,
    found.scope === context.scope ? value : { ...value, stored: undefined },
  );
}

export function bindRowField(row: Value, name: Name): Value {
  const { type } = row;
  if (type.kind !== 'row')
    throw new SqlError(`A ${describe(type)} has no field ${quote(name.text)}.`, name.at);
  const names = type.fields.map((field) => field.name ?? '');
  const index = names.findIndex((candidate) => sameName(candidate, name.text));
  if (index >= 0) return fieldOf(row, type, index);
  throw new SqlError(`The row has no field ${quote(name.text)}.${suggestion(name.text, names)}`, name.at);
}

function unknownColumn(path: readonly Name[], { scope: innermost }: Context): SqlError {
  const { text, at } = dotted(path);
  const last = path.at(-1)?.text ?? '';
  if (last.startsWith('$')) return refusal(`The hidden column ${quote(last)}`, at);
  const candidates: string[][] = [];
  let wanted = text;
  for (let scope: Scope | undefined = innermost; scope; scope = scope.parent) {
    const relation = path[0] && path.length > 1 ? findRelation(scope.source, path[0]) : undefined;
    if (relation) wanted = dotted(path.slice(1)).text;
    candidates.push(namesLike(relation ?? scope.source.fields, wanted));
    if (relation) break;
  }
  const quoting = path[0]?.quoted ? ' If it is text, put it in single quotes.' : '';
  const hint = suggestion(wanted, candidates.flat()) || quoting;
  return new SqlError(`Unknown column ${quote(text)}.${hint}`, at, 'unknown_column');
}
