import { quote } from '../../errors.ts';
import type { Alias, Relation, RelationOf } from '../parse/syntax.ts';
import { locating, SqlError } from '../sql-error.ts';
import { doubleView } from '../values/mixed.ts';
import { sql } from '../values/sql-text.ts';
import { bindExpression } from './bind-expression.ts';
import { bindJoin } from './bind-join.ts';
import { bindQuery } from './bind-query.ts';
import { bindStream } from './bind-stream.ts';
import { bindUnnest } from './bind-unnest.ts';
import type { Compilation } from './compilation.ts';
import { Projection, subquerySource, visible } from './projection.ts';
import { type Field, Scope, type Source } from './scope.ts';

/** What a FROM item can see: the query around it, and through `lateral` the items on its left as well. */
export interface Surroundings {
  readonly compilation: Compilation;
  readonly outer: Scope | undefined;
  readonly lateral: Scope | undefined;
}

export const noColumns: Pick<Source, 'fields' | 'relations'> = { fields: [], relations: [] };

export function bindRelation(relation: Relation, around: Surroundings): Source {
  return locating(relation.at, () => {
    const source = bindForm(relation, around);
    around.compilation.countColumns(source.fields.length);
    return source;
  });
}

function bindForm(relation: Relation, around: Surroundings): Source {
  const { compilation, outer, lateral } = around;
  switch (relation.kind) {
    case 'stream':
      return bindStream(relation.name, compilation);
    case 'named': {
      const mention = compilation.namedQueries.get(relation.definition);
      if (mention) return aliased(mention(), { name: relation.name });
      throw new SqlError(
        `${quote(relation.name.text)} can mention itself only after a UNION that follows its first rows.`,
      );
    }
    case 'derived': {
      const query = bindQuery(relation.query, compilation, relation.lateral ? lateral : outer);
      const source = subquerySource(compilation, query);
      return relation.lateral ? { ...source, sql: sql`LATERAL ${source.sql}` } : source;
    }
    case 'unnest':
      return bindUnnest(relation, { compilation, scope: new Scope(noColumns, lateral), place: 'UNNEST' });
    case 'aliased':
      return aliased(bindRelation(relation.relation, around), relation.alias);
    case 'sampled':
      return bindSample(relation, around);
    case 'join':
      return bindJoin(relation, around);
  }
}

export function renamed(fields: readonly Field[], { name, columns }: Alias): readonly Field[] {
  if (!columns) return fields;
  const shown = visible(fields);
  if (columns.length !== shown.length) {
    throw new SqlError(
      `${quote(name.text)} has ${shown.length} columns, but ${columns.length} names are given.`,
      name.at,
    );
  }
  return shown.map(({ type, read }, index) => ({ name: columns[index]?.text ?? '', type, read }));
}

function aliased(source: Source, alias: Alias): Source {
  const fields = renamed(source.fields, alias);
  const stream = alias.columns ? undefined : source.stream;
  return { ...source, fields, relations: [{ name: alias.name.text, fields }], stream };
}

/** Both methods sample rows, because the engines cut a table into different blocks. */
function bindSample({ relation, percentage }: RelationOf<'sampled'>, around: Surroundings): Source {
  const { compilation } = around;
  const whole = bindRelation(relation, around);
  const share = doubleView(
    bindExpression(percentage, { compilation, scope: new Scope(noColumns), place: 'TABLESAMPLE' }),
  );
  if (typeof share.constant !== 'number' || !(share.constant >= 0 && share.constant <= 100)) {
    throw new SqlError('TABLESAMPLE takes a percentage from 0 to 100.', percentage.at);
  }
  const projection = new Projection(compilation);
  const source = subquerySource(compilation, {
    sql: sql`SELECT ${projection.sql} FROM ${whole.sql} WHERE random() * 100 < ${share}`,
    fields: whole.fields.map((field) => projection.expose(field, true)),
  });
  return {
    ...source,
    relations: whole.relations.slice(0, 1).map(({ name }) => ({ name, fields: source.fields })),
  };
}
