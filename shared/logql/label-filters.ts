import { quote } from '../errors.ts';
import { logqlLimits } from '../limits.ts';
import { parseNumber } from '../promql/literals.ts';
import { compileMatcher } from '../promql/matchers.ts';
import { comparisons } from '../promql/operators.ts';
import type { ComparisonOperator, Matcher } from '../promql/syntax.ts';
import { addressTest } from './addresses.ts';
import { allOf, anyOf, type Condition, contains, inexact, literalsOf, mayMatch, not } from './conditions.ts';
import { ERROR, fail } from './entry.ts';
import { defaults } from './log-table.ts';
import { type Filter, unionOf } from './stage.ts';
import { durationSeconds, sizeBytes } from './units.ts';

export type Quantity = 'number' | 'duration' | 'size';

export const quantityReaders: Readonly<Record<Quantity, (text: string) => number | undefined>> = {
  number: parseNumber,
  duration: durationSeconds,
  size: sizeBytes,
};

/** @param isStreamOnly A selector's matcher, which does not see structured metadata. */
export function matcherFilter(matcher: Matcher, isStreamOnly: boolean): Filter {
  const { name, operator } = matcher;
  const matches = compileMatcher(matcher);
  return {
    reads: { labels: [name] },
    keeps: ({ stream, labels }) => matches((isStreamOnly ? stream : labels).get(name) ?? ''),
    condition(table, mayBeParsed) {
      const stored = table.ofLabel(name, isStreamOnly, (text, column) => {
        const found = matchCondition(matcher, text, column);
        return operator.startsWith('!') ? not(found) : found;
      });
      return mayBeParsed ? anyOf([stored, table.ofLine((line) => mayHoldValue(matcher, line))]) : stored;
    },
  };
}

/** That a parser could find in the line a value which the matcher lists. */
function mayHoldValue({ operator, value }: Matcher, line: string): Condition | undefined {
  const values = operator === '=' ? [value] : operator === '=~' ? literalsOf(value) : undefined;
  return values && inexact(anyOf([...values, '\\'].map((part) => contains(line, part))));
}

function matchCondition(
  { name, operator, value }: Matcher,
  text: string,
  column?: string,
): Condition | undefined {
  const isRegexp = operator.endsWith('~');
  if (isRegexp && value === '.*') return { sql: () => 'true', isExact: true };
  if (isRegexp && value === '.+') return { sql: () => `${text} <> ''`, isExact: true };
  const values = isRegexp ? literalsOf(value) : [value];
  if (!values || values.length > logqlLimits.maxSqlAlternatives) return mayMatch(text, value);
  const isStored = !values.includes('') && !values.includes(defaults.get(name) ?? '');
  const operand = (isStored && column) || text;
  return {
    sql: (parameter) => `${operand} IN (${values.map((each) => parameter(each)).join(', ')})`,
    isExact: true,
  };
}

/** A line without the label is dropped. One whose label is no such quantity is kept, with an error. */
export function quantityFilter(
  name: string,
  operator: ComparisonOperator,
  limit: number,
  quantity: Quantity,
): Filter {
  return {
    reads: { labels: [name] },
    keeps(entry) {
      const text = entry.labels.get(name);
      if (text === undefined) return false;
      const value = quantityReaders[quantity](text);
      if (value === undefined) fail(entry, 'LabelFilterErr', `${quote(text)} is not a ${quantity}.`);
      return value === undefined || comparisons[operator](value, limit);
    },
  };
}

export function addressFilter(name: string, isNegated: boolean, pattern: string): Filter {
  const isListed = addressTest(pattern);
  return {
    reads: { labels: [name] },
    keeps({ labels }) {
      const text = labels.get(name);
      return labels.has(ERROR) || (text !== undefined && isListed(text) !== isNegated);
    },
  };
}

export function joinedFilters(operator: 'and' | 'or', left: Filter, right: Filter): Filter {
  const isAnd = operator === 'and';
  return {
    reads: unionOf(left.reads, right.reads),
    keeps: (entry) =>
      isAnd ? left.keeps(entry) && right.keeps(entry) : left.keeps(entry) || right.keeps(entry),
    condition: (...given) =>
      (isAnd ? allOf : anyOf)([left.condition?.(...given), right.condition?.(...given)]),
  };
}

/** Takes the entry's value from a label. A line without the label gives no sample. */
export function unwrapFilter(name: string, quantity: Quantity): Filter {
  const present = matcherFilter({ name, operator: '!=', value: '' }, false);
  return {
    reads: present.reads,
    keeps(entry) {
      const text = entry.labels.get(name);
      if (!text) return false;
      entry.value = quantityReaders[quantity](text);
      if (entry.value === undefined)
        fail(entry, 'SampleExtractionErr', `${quote(text)} is not a ${quantity}.`);
      return true;
    },
    condition: (...given) => inexact(present.condition?.(...given)),
  };
}
