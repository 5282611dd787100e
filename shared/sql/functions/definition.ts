import type { Sql } from '../values/sql-text.ts';
import type { Template } from '../values/template.ts';
import type { Value } from '../values/value.ts';

export interface CallSite {
  /** In milliseconds. */
  readonly now: number;
  /** For an aggregate or window function: what goes before its arguments, after them, and after the call. */
  readonly distinct: Sql;
  readonly order: Sql;
  readonly suffix: Sql;
}

export interface BuildSite extends CallSite {
  /** Every argument, for a function that takes any number. */
  readonly args: readonly Value[];
  /** Calls another function of the catalog at the same site. */
  readonly call: (name: string, ...args: Value[]) => Value;
}

/**
 * Gets the first three arguments in the signature's types, with null for any that are absent.
 * A `Value` that it returns keeps its own type.
 */
export type Build = (args: readonly [Value, Value, Value], site: BuildSite) => Sql | Value;

/**
 * One way to call a function: `name|alias(type, type?, type...): type`, then how DuckDB and Athena spell it.
 * A spelling that is left out is the call as it stands. In an aggregate's, braces mark the calls that take
 * DISTINCT, ORDER BY, FILTER and OVER.
 *
 * | In a signature | Means |
 * |---|---|
 * | `T`, `U`, `K`, `V`, `S` | any type, the same at each mention |
 * | `N` | the same, of numbers |
 * | `any` | any type |
 * | `encoded` | text to be parsed; from a key, text that cannot be gives null |
 * | `rank` | anything that sorts |
 * | `local` | a timestamp, as clocks in its zone show it; as a result, put back into that zone |
 * | `lambda(T, U)` | a lambda from `T` to `U` |
 */
export type Overload =
  | readonly [signature: string, duckdb?: Template, athena?: Template]
  | readonly [signature: string, build: Build];

/** In place of a spelling that is the call as it stands. */
export const SAME = undefined;

export type FunctionKind = 'scalar' | 'random' | 'aggregate' | 'window';
