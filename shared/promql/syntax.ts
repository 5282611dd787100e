/** A checked PromQL expression. Times and durations are in milliseconds. */
export type Expression =
  | NumberLiteral
  | StringLiteral
  | Selector
  | RangeSelector
  | Subquery
  | Negation
  | Binary
  | Aggregation
  | Call;

export type ValueType = 'scalar' | 'string' | 'vector' | 'matrix';

export interface NumberLiteral {
  readonly kind: 'number';
  readonly value: number;
}

export interface StringLiteral {
  readonly kind: 'string';
  readonly value: string;
}

export interface Matcher {
  readonly name: string;
  /** A regular expression is RE2's, must match the whole value, and its `.` matches a line break. */
  readonly operator: '=' | '!=' | '=~' | '!~';
  readonly value: string;
}

/** A function where it is spelled with `step()` or `range()`, which are 0 in an instant query. */
export type Duration = number | ((query: { readonly stepMs: number; readonly rangeMs: number }) => number);

export interface TimeShift {
  readonly offset: Duration;
  readonly at?: number | 'start' | 'end';
}

export interface Selector extends TimeShift {
  readonly kind: 'selector';
  /** A name before the braces is a matcher on `__name__`. */
  readonly matchers: readonly Matcher[];
}

export interface RangeSelector extends TimeShift {
  readonly kind: 'range';
  readonly matchers: readonly Matcher[];
  readonly range: Duration;
}

export interface Subquery extends TimeShift {
  readonly kind: 'subquery';
  readonly operand: Expression;
  readonly range: Duration;
  readonly step: Duration;
}

export interface Negation {
  readonly kind: 'negation';
  readonly operand: Expression;
}

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '^' | 'atan2';
export type ComparisonOperator = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type SetOperator = 'and' | 'or' | 'unless';
export type TrimOperator = '</' | '>/';
export type BinaryOperator = ArithmeticOperator | ComparisonOperator | TrimOperator | SetOperator;

/** `by` and `on` keep the labels. `without` and `ignoring` drop them, and the metric's name. */
export interface Grouping {
  readonly keeps: boolean;
  readonly labels: readonly string[];
}

export interface Binary {
  readonly kind: 'binary';
  readonly operator: BinaryOperator;
  readonly left: Expression;
  readonly right: Expression;
  readonly returnsBool: boolean;
  readonly matching: Grouping;
  /** The side that may have many series for each on the other, and the labels that they take from it. */
  readonly group?: { readonly many: 'left' | 'right'; readonly labels: readonly string[] };
}

export const aggregationOperators = [
  'sum',
  'avg',
  'min',
  'max',
  'count',
  'group',
  'stddev',
  'stdvar',
  'quantile',
  'topk',
  'bottomk',
  'count_values',
] as const;

export type AggregationOperator = (typeof aggregationOperators)[number];

export interface Aggregation {
  readonly kind: 'aggregation';
  readonly operator: AggregationOperator;
  readonly grouping: Grouping;
  readonly parameter?: Expression;
  readonly operand: Expression;
}

export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Expression[];
}
