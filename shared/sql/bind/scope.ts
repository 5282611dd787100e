import { quote } from '../../errors.ts';
import type { Key } from '../../table/columns.ts';
import type { Expression, Name, Window } from '../parse/syntax.ts';
import type { Reduction } from '../reduction.ts';
import { SqlError } from '../sql-error.ts';
import type { Sql } from '../values/sql-text.ts';
import type { SqlType } from '../values/types.ts';
import { typed, type Value } from '../values/value.ts';
import type { Compilation } from './compilation.ts';

/** A column as a query sees it. */
export interface Field {
  readonly name: string;
  readonly type: SqlType;
  /** Lets it be found by the key's own spelling, and by the column's name after it was selected by that. */
  readonly key?: Key & { readonly name: string };
  readonly isBuiltIn?: boolean;
  /** One of a key's sibling columns, which `*` leaves out. */
  readonly isHidden?: boolean;
  /** Nothing is printed or scanned for a field until it is read. */
  readonly read: () => Value;
}

/** A FROM item. */
export interface Source {
  readonly sql: Sql;
  readonly fields: readonly Field[];
  /** What can stand before a dot. */
  readonly relations: readonly { readonly name: string; readonly fields: readonly Field[] }[];
  /** The `owner` of every stored column that it shows. */
  readonly owners: readonly object[];
  /** Present when it is a stream, read directly. It can be called once the whole query is bound. */
  readonly stream?: () => Pick<Reduction, 'mention' | 'schema' | 'scan'>;
}

/** The columns of one SELECT, and what its expressions have done with them so far. */
export class Scope {
  /** Undefined while the clauses that come before grouping are bound. */
  groupKeys: ReadonlySet<string> | undefined;
  /** Columns read outside any aggregate or group key: an error, should the query turn out to group. */
  readonly ungrouped: { readonly name: Name; readonly value: Value }[] = [];
  /** The places that read its columns, with the names of those that are built in. */
  readonly columns = new Map<Expression, string | undefined>();
  isCorrelated = false;
  aggregates = 0;
  windows = 0;
  isInsideAggregate = false;

  constructor(
    readonly source: Pick<Source, 'fields' | 'relations'>,
    readonly parent?: Scope,
  ) {}

  isGroupKey(value: Value): boolean {
    return !this.isInsideAggregate && !value.inline && this.groupKeys?.has(value.athena) === true;
  }

  read(field: Field, name: Name): Value {
    const value = field.read();
    // A group key keeps its text alone, because its views are other columns.
    if (this.isGroupKey(value)) return typed(value.type, value);
    if (!this.isInsideAggregate) this.ungrouped.push({ name, value });
    return value;
  }

  checkGrouping(): void {
    const name = this.ungrouped[0]?.name;
    if (name)
      throw new SqlError(`${quote(name.text)} must be in GROUP BY or inside an aggregate function.`, name.at);
  }
}

/** Where an expression stands. */
export interface Context {
  readonly compilation: Compilation;
  readonly scope: Scope;
  /** For messages: `WHERE`, `a lambda`. */
  readonly place: string;
  readonly allows?: 'aggregates' | 'windows';
  readonly namedWindows?: ReadonlyMap<string, Window>;
  /** A selected value that the name means here, ahead of any column. */
  readonly alias?: (name: Name) => Value | undefined;
  /** Lambda parameters, by lower-case name. */
  readonly variables?: ReadonlyMap<string, Value>;
  readonly lambdaDepth?: number;
  /** Inside `try`: replaces an aggregate or subquery, which DuckDB needs to have computed outside. */
  readonly hoist?: (value: Value) => Value;
  /** Refuses subqueries and chance, for a condition that must mean the same whenever it is run. */
  readonly isRowCondition?: boolean;
}
