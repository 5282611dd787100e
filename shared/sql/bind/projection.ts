import { joined, type Sql, sql } from '../values/sql-text.ts';
import { type StoredColumn, typed, type Value } from '../values/value.ts';
import type { Compilation } from './compilation.ts';
import type { Field, Source } from './scope.ts';

/** A SELECT statement. Reading one of its fields gives the bare name of that column. */
export interface BoundQuery {
  readonly sql: Sql;
  readonly fields: readonly Field[];
}

export function once<T>(make: () => T): () => T {
  let made: { readonly value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

/** A select list that holds only what is read from it, so that `SELECT *` in a subquery costs nothing. */
export class Projection {
  readonly sql: Sql;
  /** The columns' names alone. */
  readonly names: Sql;
  private readonly items: { readonly text: Sql; readonly name: Sql }[] = [];

  constructor(private readonly compilation: Compilation) {
    const items = (): typeof this.items =>
      this.items.length > 0 ? this.items : [{ text: sql`1`, name: sql`"none"` }];
    this.sql = compilation.later(() => joined(items().map(({ text, name }) => sql`${text} AS ${name}`)));
    this.names = compilation.later(() => joined(items().map(({ name }) => name)));
  }

  /** The name of a new column that holds `text`. */
  add(text: Sql): Sql {
    const name = this.compilation.newName('c');
    this.items.push({ text, name });
    return name;
  }

  /** @param isTransparent Whether a condition on the column may be applied before this query runs. */
  expose(field: Field, isTransparent = false): Field {
    const read = (): Value => {
      const value = field.read();
      return { ...typed(value.type, this.add(value)), stored: isTransparent ? value.stored : undefined };
    };
    return { ...field, read: once(read) };
  }
}

export function visible(fields: readonly Field[]): Field[] {
  return fields.filter((field) => !field.isHidden);
}

/** Makes something that can stand after FROM into a FROM item. `passOn` may hold back what is pushed down. */
export function asSource(
  compilation: Compilation,
  { sql: relation, fields }: BoundQuery,
  passOn = (stored: StoredColumn): StoredColumn['restrict'] => stored.restrict,
): Source {
  const alias = compilation.newName('t');
  const qualify = (field: Field): Value => {
    const { type, stored, ...name } = field.read();
    const through = stored && { ...stored, owner: alias, restrict: passOn(stored) };
    return { ...typed(type, sql`${alias}.${name}`), stored: through };
  };
  return {
    sql: sql`${relation} AS ${alias}`,
    fields: fields.map((field) => ({ ...field, read: once(() => qualify(field)) })),
    relations: [],
    owners: [alias],
  };
}

export function subquerySource(compilation: Compilation, query: BoundQuery): Source {
  return asSource(compilation, { ...query, sql: sql`(${query.sql})` });
}
