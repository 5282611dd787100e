import { quote } from '../errors.ts';
import { exploreLimits } from '../limits.ts';
import { spanKinds, statusCodes } from '../otlp/traces.ts';
import { suggestion } from '../sql/sql-error.ts';
import { durationNs } from './durations.ts';
import { levelOf, levels } from './levels.ts';
import { equalTo, finiteNumber, isAnyValue } from './search-condition.ts';
import { type Comparison, parseSearch, type Search } from './search-syntax.ts';
import { fieldsOf, type Table, type TableField } from './table-fields.ts';

/** The parameters that name fields or their values. */
export interface FieldUses {
  readonly q?: string;
  readonly level?: string | readonly string[];
  readonly group_by?: string | readonly string[];
  readonly field?: readonly string[];
}

/** Built-in fields of spans that have only these values. */
const spanChoices: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({ status: statusCodes, kind: spanKinds }),
);

/**
 * The parts of a request that are most likely typos. They are no errors, since a search is sent while it is being
 * typed, and a field that is missing now may come with the next write.
 */
export function warningsOf(table: Table, { q = '', level, group_by = [], field = [] }: FieldUses): string[] {
  const missing = [group_by, field].flat().filter((name) => !fieldsOf(table).find(name));
  const comparisons = [parseSearch(q), equalTo('level', level)].flatMap(comparisonsIn);
  const warnings = [
    ...missing.map((name) => `The stream has no field ${quote(name)}.${fieldLike(table, name)}`),
    ...comparisons.flatMap((comparison) => comparisonWarning(table, comparison) ?? []),
  ];
  return [...new Set(warnings)].slice(0, exploreLimits.maxWarnings);
}

function comparisonsIn(search: Search): Comparison[] {
  if (search.kind === 'text') return [];
  if (search.kind === 'comparison') return [search];
  return search.kind === 'not' ? comparisonsIn(search.part) : search.parts.flatMap(comparisonsIn);
}

function fieldLike(table: Table, name: string): string {
  const names = fieldsOf(table).listed.map((field) => field.name);
  return suggestion(name, names);
}

function comparisonWarning(table: Table, comparison: Comparison): string | undefined {
  const { key, value } = comparison;
  const fields = fieldsOf(table);
  const field = fields.find(key);
  if (field) return valueWarning(table, field, comparison);
  if (fields.isFull) return undefined;
  const hint = fieldLike(table, key);
  if (value.isQuoted || isAnyValue(value)) return `The stream has no field ${quote(key)}.${hint}`;
  // With no field of a like name, it is more likely text from a line.
  return hint ? `The stream has no field ${quote(key)}, so it was looked for as text.${hint}` : undefined;
}

function valueWarning(table: Table, field: TableField, { operator, value }: Comparison): string | undefined {
  const { name, type, role, scope } = field;
  const { text, isQuoted } = value;
  if (operator === ':' && !isQuoted && text.includes('*')) return undefined;
  const isEquality = operator === ':' || operator === '=';
  const takes = (what: string): string => `${quote(name)} is ${what}, which ${quote(text)} is not.`;

  if (role === 'level') {
    const level = levelOf(undefined, text);
    // A logger may have a level of its own, which can be asked for but has no rank.
    const isMeant = levels.some((it) => it === level) || (isEquality && !suggestion(text, levels));
    return isMeant ? undefined : takes(`one of ${levels.join(', ')}`);
  }
  if (type === 'duration')
    return durationNs(text, 'ms') === undefined ? takes('a duration such as 250ms or 1.5s') : undefined;
  if (type === 'number') {
    const isNumber = finiteNumber(text) !== undefined || (isEquality && /^(NaN|-?Infinity)$/.test(text));
    return isNumber ? undefined : takes('a number');
  }
  if (type === 'boolean') return /^(true|false)$/i.test(text) ? undefined : takes('true or false');
  const choices = table.signal === 'traces' && scope === 'built_in' ? spanChoices.get(name) : undefined;
  return choices && !choices.includes(text) ? takes(`one of ${choices.join(', ')}`) : undefined;
}
