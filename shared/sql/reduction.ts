import type { TableColumn, TableSchema } from '../table/columns.ts';
import type { TableScan, TimeRange } from './compiled-query.ts';
import type { FunctionDefinition } from './functions/overloads.ts';
import type { Expression, Name, Select, SortItem } from './parse/syntax.ts';
import type { Value } from './values/value.ts';

/** A SELECT that groups or de-duplicates the rows of one stream, and what binding it found out. */
export interface Reduction {
  readonly select: Select;
  readonly orderBy: readonly SortItem[];
  /** False for a bare DISTINCT, whose window functions still see single rows. */
  readonly isGrouped: boolean;
  /** The stream's mention in FROM. */
  readonly mention: Name;
  readonly schema: TableSchema;
  readonly scan: TableScan;
  readonly range: TimeRange;
  /** Every place that reads a column of the stream, subqueries included, with its name if it is built in. */
  readonly columns: ReadonlyMap<Expression, string | undefined>;
  /** Whether it reads a column of a query around it. */
  readonly isCorrelated: boolean;
  readonly values: ReadonlyMap<Expression, Value>;
}

/** Changes with which a checked query is bound a second time. They must keep its scans and its result's types. */
export interface Rewrite {
  readonly expressions: ReadonlyMap<Expression, Expression>;
  /** What the new expressions may read besides a stream's own columns, by the stream's mention. */
  readonly columns: ReadonlyMap<Name, readonly TableColumn[]>;
  /** What they may call besides the catalog. */
  readonly functions: ReadonlyMap<string, FunctionDefinition>;
}
