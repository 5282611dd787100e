import { exploreLimits } from '../limits.ts';
import type { ParameterValue } from '../sql/compiled-query.ts';
import { numberIn } from '../sql/values/mixed.ts';
import { durationNs } from './durations.ts';
import { levelOf, levels } from './levels.ts';
import { type Comparison, type Operator, parseSearch, type Search, type Text } from './search-syntax.ts';
import { fieldsOf, type Table, type TableField } from './table-fields.ts';

/** Takes a value for a statement, and gives its placeholder. */
export type Parameter = (value: ParameterValue) => string;

/** A search as a condition in Lakelet's SQL, over the table's columns. It is `true` for empty text. */
export function searchCondition(text: string, table: Table, parameter: Parameter): string {
  return conditionOf(parseSearch(text), table, parameter);
}

export function conditionOf(search: Search, table: Table, parameter: Parameter): string {
  switch (search.kind) {
    case 'text':
      return textCondition(search, table, parameter);
    case 'comparison':
      return comparisonCondition(search, table, parameter);
    case 'not':
      // A row without the key is one that does not match.
      return `NOT coalesce(${conditionOf(search.part, table, parameter)}, false)`;
    default: {
      const parts = search.parts.map((part) => conditionOf(part, table, parameter));
      if (search.kind === 'or') return anyOf(parts);
      const tests = parts.filter((part) => part !== 'true');
      return tests.length > 0 ? `(${tests.join(' AND ')})` : 'true';
    }
  }
}

/** A search for a field's exact value, or for any of several. With no value, it passes every row. */
export function equalTo(key: string, given: string | readonly string[] | undefined): Search {
  if (given === undefined) return { kind: 'and', parts: [] };
  const parts = [given].flat().map(
    (text): Search => ({
      kind: 'comparison',
      key,
      operator: '=',
      value: { kind: 'text', text, isQuoted: true },
    }),
  );
  return { kind: 'or', parts };
}

/** Whether text holds other text, in any case. The index of words knows this form, on a bare `body`. */
export function containsSql(sql: string, text: string, parameter: Parameter): string {
  return likeInAnyCase(sql, `%${escapeLike(text)}%`, parameter);
}

function likeInAnyCase(sql: string, pattern: string, parameter: Parameter): string {
  // Only where it is needed, since DuckDB has quicker ways for a pattern without one.
  const escaping = pattern.includes('\\') ? " ESCAPE '\\'" : '';
  const like = (text: string, wanted: string): string => `${text} ILIKE ${parameter(wanted)}${escaping}`;
  if (!/[Σσς]/.test(pattern)) return like(sql, pattern);
  // Neither engine takes the final ς for a small Σ. The first test is the one that the index can use.
  const loosely = like(sql, pattern.replace(/[Σσς]/g, '_'));
  return `(${loosely} AND ${like(`replace(${sql}, 'ς', 'σ')`, pattern.replace(/[Σς]/g, 'σ'))})`;
}

function anyOf(conditions: readonly string[]): string {
  return `(${conditions.join(' OR ') || 'false'})`;
}

function textCondition(text: Text, table: Table, parameter: Parameter): string {
  if (text.text === '' || isAnyValue(text)) return 'true';
  const inText = (): string[] => searchedColumns(table).map((sql) => containsCondition(sql, text, parameter));
  const isTraceId =
    table.signal !== 'json' && table.signal !== 'metrics' && /^[0-9a-f]{32}$/i.test(text.text);
  if (!isTraceId) return anyOf(inText());
  const byId = `trace_id = ${parameter(text.text.toLowerCase())}`;
  return table.signal === 'traces' ? byId : anyOf([byId, ...inText()]);
}

function searchedColumns(table: Table): string[] {
  if (table.signal === 'logs') return ['body'];
  if (table.signal === 'traces') return ['operation_name', 'service_name', 'status_message'];
  if (table.signal === 'metrics') return ['metric_name'];
  const texts = fieldsOf(table).listed.filter(
    ({ type, scope, role }) =>
      (scope !== 'built_in' || role === 'body') && type !== 'number' && type !== 'boolean',
  );
  return [...new Set(texts.map(({ sql, role }) => (role ? sql : asText(sql))))].slice(
    0,
    exploreLimits.maxSearchedFields,
  );
}

function containsCondition(sql: string, text: Text, parameter: Parameter): string {
  if (!hasWildcard(text)) return containsSql(sql, text.text, parameter);
  return likeInAnyCase(sql, `%${likePattern(text)}%`, parameter);
}

function comparisonCondition(comparison: Comparison, table: Table, parameter: Parameter): string {
  const { key, operator, value } = comparison;
  const fields = fieldsOf(table);
  const field = fields.find(key);
  if (field) return fieldCondition(field, operator, value, parameter);
  const conditions = fields.isFull
    ? [fieldCondition(extraField(key, parameter), operator, value, parameter)]
    : [];
  // What looks like a comparison may be text from a line, such as a URL or `retries=3`.
  if (!value.isQuoted && !isAnyValue(value))
    conditions.push(textCondition({ ...value, text: `${key}${operator}${value.text}` }, table, parameter));
  return anyOf(conditions);
}

/** A key that got no column. */
function extraField(name: string, parameter: Parameter): TableField {
  const [, scope, key = name] = /^(?:attributes|(resource|scope))\.(.+)/s.exec(name) ?? [];
  const path = [...(scope ? [`$${scope}`] : []), key].map((part) => `["${part.replace(/["\\]/g, '\\$&')}"]`);
  const sql = `json_extract_scalar(p_extra, ${parameter(`$${path.join('')}`)})`;
  return { name, type: 'text', scope: 'record', path: [key], sql };
}

function fieldCondition(field: TableField, operator: Operator, value: Text, parameter: Parameter): string {
  const { sql, type, role } = field;
  const sign = operator === ':' ? '=' : operator;
  if (operator === ':' && isAnyValue(value)) return `${sql} IS NOT NULL`;
  if (operator === ':' && role === 'body') return containsCondition(sql, value, parameter);
  if (operator === ':' && hasWildcard(value))
    return likeInAnyCase(asText(sql), likePattern(value), parameter);
  if (role === 'level') return `${sql} IN (${parameter(levelsWhere(sign, value.text))})`;

  const number = type === 'duration' ? durationNs(value.text, 'ms') : finiteNumber(value.text);
  // Answers spell these as text, so they are compared as text.
  const isNotFinite = sign === '=' && /^(NaN|-?Infinity)$/.test(value.text);
  if ((type === 'number' || type === 'duration') && !isNotFinite)
    return number === undefined ? 'false' : `${sql} ${sign} ${parameter(number)}`;
  // "1000" must not be less than "500".
  if (sign !== '=' && number !== undefined && type !== 'boolean')
    return `${sql} ${sign} ${parameter(number)}`;
  const text = parameter(role === 'id' || type === 'boolean' ? value.text.toLowerCase() : value.text);
  const whole = `${type === 'text' ? sql : asText(sql)} ${sign} ${text}`;
  if (type !== 'json' || operator !== ':') return whole;
  const items = number === undefined ? [text] : [text, parameter(number)];
  return anyOf([whole, ...items.map((item) => `json_array_contains(${sql}, ${item})`)]);
}

function levelsWhere(sign: Exclude<Operator, ':'>, text: string): string[] {
  const level = levelOf(undefined, text) ?? '';
  if (sign === '=') return [level];
  const rank = (levels as readonly string[]).indexOf(level);
  const isWanted = (other: number): boolean =>
    other === rank ? sign.endsWith('=') : other > rank === sign.startsWith('>');
  return rank < 0 ? [] : levels.filter((_, other) => isWanted(other));
}

/** An integer too large for a column is compared as a double. */
export function finiteNumber(text: string): bigint | number | undefined {
  const number = numberIn(text);
  if (typeof number === 'bigint' && BigInt.asIntN(64, number) === number) return number;
  return Number.isFinite(Number(number)) ? Number(number) : undefined;
}

export function asText(sql: string): string {
  return `CAST(${sql} AS varchar)`;
}

export function isAnyValue({ text, isQuoted }: Text): boolean {
  return !isQuoted && text === '*';
}

function hasWildcard({ text, isQuoted }: Text): boolean {
  return !isQuoted && text.includes('*');
}

function likePattern({ text }: Text): string {
  return escapeLike(text).replace(/\*+/g, '%');
}

function escapeLike(text: string): string {
  return text.replace(/[%_\\]/g, '\\$&');
}
