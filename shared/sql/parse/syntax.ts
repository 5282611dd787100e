/** The syntax tree. Every `at` is an offset into the query's text. */

export interface Name {
  readonly at: number;
  /** As written, without its quotes. */
  readonly text: string;
  readonly quoted: boolean;
}

export interface TypeName {
  readonly at: number;
  /** In lower case. */
  readonly name: string;
  readonly sizes: readonly number[];
  readonly members: readonly { readonly name?: string; readonly type: TypeName }[];
}

export type Literal = string | number | bigint | boolean | null;
export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';
export type Arithmetic = '+' | '-' | '*' | '/' | '%';

export interface SortItem {
  readonly value: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface FrameBound {
  readonly kind: 'UNBOUNDED PRECEDING' | 'PRECEDING' | 'CURRENT ROW' | 'FOLLOWING' | 'UNBOUNDED FOLLOWING';
  readonly offset?: Expression;
}

export interface Frame {
  readonly unit: 'ROWS' | 'RANGE' | 'GROUPS';
  readonly start: FrameBound;
  readonly end: FrameBound;
}

export interface Window {
  readonly base?: Name;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly SortItem[];
  readonly frame?: Frame;
}

export interface Call {
  readonly kind: 'call';
  readonly at: number;
  /** In lower case. */
  readonly name: string;
  readonly args: readonly Expression[];
  readonly distinct?: boolean;
  readonly orderBy?: readonly SortItem[];
  readonly filter?: Expression;
  readonly ignoreNulls?: boolean;
  readonly over?: Window;
}

export interface CaseBranch {
  readonly when: Expression;
  readonly result: Expression;
}

type Form =
  | { kind: 'literal'; value: Literal; isParameter?: boolean }
  | { kind: 'bytes'; hex: string }
  | { kind: 'interval'; amount: Expression; unit?: string }
  | { kind: 'column'; path: readonly Name[] }
  | { kind: 'field'; row: Expression; name: Name }
  | { kind: 'subscript'; base: Expression; index: Expression }
  | { kind: 'array' | 'row' | 'and' | 'or'; items: readonly Expression[] }
  | { kind: 'not' | 'negate' | 'isNull'; operand: Expression }
  | { kind: 'arithmetic'; operator: Arithmetic; left: Expression; right: Expression }
  | { kind: 'comparison'; operator: Comparison; left: Expression; right: Expression }
  | { kind: 'distinct'; left: Expression; right: Expression }
  | { kind: 'between'; operand: Expression; low: Expression; high: Expression }
  | { kind: 'in'; operand: Expression; items: readonly Expression[] }
  | { kind: 'quantified'; operator: Comparison; all: boolean; operand: Expression; query: Query }
  | { kind: 'like'; operand: Expression; pattern: Expression; escape?: Expression; ignoreCase: boolean }
  | { kind: 'case'; operand?: Expression; branches: readonly CaseBranch[]; otherwise?: Expression }
  | { kind: 'cast'; operand: Expression; type: TypeName; orNull: boolean }
  | { kind: 'subquery' | 'exists'; query: Query }
  | { kind: 'lambda'; parameters: readonly Name[]; body: Expression };

export type Expression = Call | (Readonly<Form> & { readonly at: number });
export type ExpressionOf<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

export interface Alias {
  readonly name: Name;
  readonly columns?: readonly Name[];
}

export type JoinType = 'INNER' | 'LEFT' | 'RIGHT' | 'FULL' | 'CROSS';

type RelationForm =
  | { kind: 'stream'; name: Name }
  | { kind: 'named'; name: Name; definition: NamedQuery }
  | { kind: 'derived'; query: Query; lateral: boolean }
  | { kind: 'unnest'; values: readonly Expression[]; ordinality: boolean }
  | { kind: 'aliased'; relation: Relation; alias: Alias }
  | { kind: 'sampled'; relation: Relation; percentage: Expression }
  | {
      kind: 'join';
      type: JoinType;
      left: Relation;
      right: Relation;
      on?: Expression;
      using?: readonly Name[];
    };

export type Relation = Readonly<RelationForm> & { readonly at: number };
export type RelationOf<Kind extends Relation['kind']> = Relation & { readonly kind: Kind };

export type SelectItem =
  | { readonly kind: 'star'; readonly at: number; readonly relation?: Name }
  | { readonly kind: 'value'; readonly value: Expression; readonly alias?: Name };

export interface GroupingElement {
  readonly kind: 'plain' | 'ROLLUP' | 'CUBE' | 'GROUPING SETS';
  readonly sets: readonly (readonly Expression[])[];
}

export interface Select {
  readonly kind: 'select';
  readonly at: number;
  readonly distinct: boolean;
  readonly items: readonly SelectItem[];
  readonly from?: Relation;
  readonly where?: Expression;
  /** `all` groups by every selected value that holds no aggregate. */
  readonly groupBy?: readonly GroupingElement[] | 'all';
  readonly having?: Expression;
  readonly windows: ReadonlyMap<string, Window>;
}

export interface SetOperation {
  readonly kind: 'set';
  readonly at: number;
  readonly operator: 'UNION' | 'INTERSECT' | 'EXCEPT';
  readonly all: boolean;
  readonly operands: readonly QueryBody[];
}

export interface Values {
  readonly kind: 'values';
  readonly at: number;
  readonly rows: readonly (readonly Expression[])[];
}

export type QueryBody = Select | SetOperation | Values | Query;

/** The head of a WITH entry. Its mentions point at this very object, so scope is settled by the parser. */
export interface NamedQuery extends Alias {
  /** Set once its own body mentions it. */
  isRecursive: boolean;
}

export interface Query {
  readonly kind: 'query';
  readonly at: number;
  readonly with: readonly { readonly definition: NamedQuery; readonly query: Query }[];
  readonly body: QueryBody;
  readonly orderBy: readonly SortItem[];
  readonly offset?: number;
  readonly limit?: number;
  readonly withTies?: boolean;
}

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
