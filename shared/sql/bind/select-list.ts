import { quote } from '../../errors.ts';
import { type Expression, type Name, type SelectItem, sameName } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import type { Value } from '../values/value.ts';
import { findRelation, resolveColumn } from './bind-column.ts';
import { bindExpression } from './bind-expression.ts';
import { once } from './projection.ts';
import type { Context, Field } from './scope.ts';

/** One column of a select list, with `*` expanded. It is bound when it is first needed. */
export interface Selected extends Omit<Field, 'type'> {
  readonly at: number;
  /** The field that a `*` stands for here. */
  readonly starred?: Field;
}

export function expandSelectList(items: readonly SelectItem[], context: Context): Selected[] {
  const selected: Selected[] = [];
  let position = 0;
  for (const item of items) {
    if (item.kind === 'value') {
      const { value, alias } = item;
      const naming = alias ? { name: alias.text } : namingOf(value, position, context);
      selected.push({ ...naming, at: value.at, read: once(() => bindExpression(value, context)) });
      position++;
      continue;
    }
    const fields = starredFields(item, context);
    context.compilation.countColumns(fields.length);
    for (const field of fields) {
      const name = { at: item.at, text: field.name, quoted: true };
      selected.push({
        ...field,
        at: item.at,
        starred: field,
        read: once(() => context.scope.read(field, name)),
      });
      if (!field.isHidden) position++;
    }
  }
  return selected;
}

function starredFields(
  { relation, at }: SelectItem & { kind: 'star' },
  { scope }: Context,
): readonly Field[] {
  const fields = relation ? findRelation(scope.source, relation) : scope.source.fields;
  if (fields?.length) return fields;
  throw new SqlError(
    relation ? `Nothing in FROM is named ${quote(relation.text)}.` : 'SELECT * needs a FROM.',
    at,
  );
}

/** A column keeps the name that it was selected by. Anything else is named by position, as on Athena. */
function namingOf(
  value: Expression,
  position: number,
  { scope }: Context,
): Pick<Field, 'name' | 'key' | 'isBuiltIn'> {
  if (value.kind === 'field') return { name: value.name.text };
  const found = value.kind === 'column' ? resolveColumn(value.path, scope) : undefined;
  if (!found) return { name: `_col${position}` };
  const { field, name, rest } = found;
  const member = rest.at(-1);
  if (member) return { name: member.text };
  const isSame = !name.quoted && sameName(name.text, field.name);
  return { name: isSame ? field.name : name.text, key: field.key, isBuiltIn: field.isBuiltIn };
}

export function findSelected(selected: readonly Selected[], name: Name): Selected | undefined {
  const named = selected.filter((item) => !item.isHidden && sameName(item.name, name.text));
  const exact = named.filter((item) => item.name === name.text);
  const [first, ...others] = exact.length > 0 ? exact : named;
  if (others.every((other) => other.read().athena === first?.read().athena)) return first;
  throw new SqlError(`Several selected columns are named ${quote(name.text)}.`, name.at);
}

/** The item that a bare number in GROUP BY or ORDER BY stands for. */
export function atOrdinal<T extends { readonly isHidden?: boolean }>(
  items: readonly T[],
  node: Expression,
): T | undefined {
  if (node.kind !== 'literal' || typeof node.value !== 'bigint' || node.isParameter) return undefined;
  const item = items.filter(({ isHidden }) => !isHidden)[Number(node.value) - 1];
  if (item) return item;
  throw new SqlError(`The select list has no column ${node.value}.`, node.at);
}

export function bareName(node: Expression): Name | undefined {
  return node.kind === 'column' && node.path.length === 1 ? node.path[0] : undefined;
}

export function isSameValue(a: Value, b: Value): boolean {
  return a.athena === b.athena;
}
