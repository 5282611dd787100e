import type { Matcher } from '../promql/syntax.ts';
import { type AttributeColumn, feeds, SCOPE_PREFIX } from './attribute-labels.ts';
import type { Parameter } from './series-table.ts';

/** Labels that a point's shape can give it, whatever its attributes. */
export const derivedLabels: ReadonlySet<string> = new Set(['__name__', 'le', 'quantile']);

/** Bounds the length of the SQL. */
const MAX_LISTED_LENGTH = 16_384;

const literal = /^(?:[^\\.+*?()|[\]{}^$]|\\[^A-Za-z0-9])*$/;

/**
 * The only values that a matcher takes, when it spells them out: `="a"`, or `=~"(a|b\.c)"` as Grafana writes
 * a variable. Other regular expressions never reach an engine, since Athena's may take exponential time.
 */
export function listedValues({ operator, value }: Matcher): string[] | undefined {
  if (operator === '=') return [value];
  if (operator !== '=~') return undefined;
  const options = value.replace(/^\((.*)\)$/s, '$1').split('|');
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
    const values = listedValues(matcher);
    if (!values || values.includes('') || derivedLabels.has(name) || name.startsWith(SCOPE_PREFIX)) return [];
    const parts = [...new Set(values.flatMap(partsOf))];
    const isShort = parts.reduce((length, part) => length + part.length, 0) <= MAX_LISTED_LENGTH;
    const options = columns
      .filter((column) => feeds(column, name))
      .map(({ sql, types }) => {
        // Only these types have one spelling in SQL and in a label.
        const isPlain = types.every((type) => type === 'string' || type === 'int' || type === 'bool');
        if (!isPlain || !isShort) return `${sql} IS NOT NULL`;
        return `CAST(${sql} AS varchar) IN (${parameter(parts)})`;
      });
    return [`(${[...options, 't.p_extra IS NOT NULL'].join(' OR ')})`];
  });
}

/** A label may end in one attribute's value, after a namespace or after the values of keys that collide with it. */
function partsOf(value: string): string[] {
  const starts = Array.from(value.matchAll(/[/;]/g), ({ index }) => index + 1);
  return [value, ...starts.map((start) => value.slice(start))];
}
