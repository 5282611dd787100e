import type { Matcher } from '../promql/syntax.ts';
import { type AttributeColumn, feeds, SCOPE_PREFIX } from './attribute-labels.ts';
import type { Parameter } from './series-table.ts';

/** Labels that a point's shape can give it, whatever its attributes. */
export const derivedLabels: ReadonlySet<string> = new Set(['__name__', 'le', 'quantile']);

/** These bound the length of the SQL. */
const MAX_MATCHER_LENGTH = 8192;
const MAX_OPTIONS = 1000;
const MAX_PIECES = 20;

const literal = /^(?:[^\\.+*?()|[\]{}^$]|\\[^A-Za-z0-9])*$/;
const withWildcards = /^(?:[^\\.+*?()|[\]{}^$]|\\[^A-Za-z0-9]|\.[*+]?)*$/;

/**
 * The only values that a matcher takes, when it spells them out: `="a"`, or `=~"(a|b\.c)"` as Grafana writes
 * a variable. No regular expression reaches an engine, since Athena's may take exponential time.
 */
export function listedValues({ operator, value }: Matcher): string[] | undefined {
  if (operator === '=') return [value];
  if (operator !== '=~') return undefined;
  const options = optionsOf(value);
  return options.every((option) => literal.test(option))
    ? options.map((option) => option.replace(/\\(.)/gs, '$1'))
    : undefined;
}

/**
 * Conditions that hold for every row whose series satisfies the matchers. They may hold for others too, so the
 * matchers are still applied to the labels that come back.
 */
export function labelConditions(
  matchers: readonly Matcher[],
  columns: readonly AttributeColumn[],
  parameter: Parameter,
): string[] {
  return matchers.flatMap((matcher) => {
    const { name } = matcher;
    const test =
      derivedLabels.has(name) || name.startsWith(SCOPE_PREFIX) ? undefined : testOf(matcher, parameter);
    if (!test) return [];
    const options = columns
      .filter((column) => feeds(column, name))
      .map(({ sql, types }) => {
        // Only these types have one spelling in SQL and in a label.
        const isPlain = types.every((type) => type === 'string' || type === 'int' || type === 'bool');
        return isPlain ? test(`CAST(${sql} AS varchar)`) : `${sql} IS NOT NULL`;
      });
    return [`(${[...options, 't.p_extra IS NOT NULL'].join(' OR ')})`];
  });
}

/** Holds for the text of at least one attribute of any label that satisfies the matcher. */
function testOf(matcher: Matcher, parameter: Parameter): ((text: string) => string) | undefined {
  if (matcher.value.length > MAX_MATCHER_LENGTH) return undefined;
  const values = listedValues(matcher);
  if (values) {
    const tails = values.flatMap(tailsOf);
    const isUsable = !values.includes('') && tails.length <= MAX_OPTIONS;
    return isUsable ? (text) => `${text} IN (${parameter(tails)})` : undefined;
  }
  const pieces = matcher.operator === '=~' ? optionsOf(matcher.value).map(longestPiece) : [''];
  if (pieces.includes('') || pieces.length > MAX_PIECES) return undefined;
  return (text) => pieces.map((piece) => `strpos(${text}, ${parameter(piece)}) > 0`).join(' OR ');
}

/** A label may end in one attribute's value, after a namespace or after the values of keys that collide with it. */
function tailsOf(value: string): string[] {
  const starts = Array.from(value.matchAll(/[/;]/g), ({ index }) => index + 1);
  return [value, ...starts.map((start) => value.slice(start))];
}

/** Of a pattern that is text with wildcards, such as `/api/.*`: text that one attribute must hold. Else empty. */
function longestPiece(pattern: string): string {
  if (!withWildcards.test(pattern)) return '';
  return pattern
    .replace(/\\(.)|\.[*+]?/gs, (_, escaped?: string) => escaped ?? ';')
    .split(/[/;]/)
    .reduce((longest, piece) => (piece.length > longest.length ? piece : longest));
}

/** Splits at every bar. An option that this cuts wrongly has a stray bracket or backslash, so it is not used. */
function optionsOf(pattern: string): string[] {
  return pattern.replace(/^\((.*)\)$/s, '$1').split('|');
}
