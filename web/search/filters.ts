import type { Scalar } from '../../shared/explore/schemas.ts';
import { parseSearch, type Search } from '../../shared/explore/search-syntax.ts';
import { literal, printSearch } from './print-search.ts';

/** Edits of a search's text. They work on its parsed form, so an `OR` or an open quote cannot swallow a filter. */

export interface Filter {
  readonly field: string;
  readonly value: Scalar;
  /** Leaves out the rows that have the value. */
  readonly isNegated?: boolean;
}

/** The exact values that a search asks of one field. */
export interface Selection {
  /** A row has any of these. With none, it may have any value. */
  readonly included: readonly string[];
  readonly excluded: readonly string[];
}

/** Narrows a search to the rows that have a value, or lack it. Filters that this contradicts are dropped. */
export function addFilter(q: string, { field, value, isNegated }: Filter): string {
  const text = String(value);
  const { included, excluded } = selectionOf(q, field);
  const others = (values: readonly string[]): string[] => values.filter((other) => other !== text);
  if (!isNegated) return select(q, field, { included: [text], excluded: [] });
  return select(q, field, { included: others(included), excluded: [...others(excluded), text] });
}

/** As a checkbox does: adds a value to those that a field may have, or takes back what was said of it. */
export function toggleValue(q: string, field: string, value: Scalar): string {
  const text = String(value);
  const { included, excluded } = selectionOf(q, field);
  const others = (values: readonly string[]): string[] => values.filter((other) => other !== text);
  const isNew = !included.includes(text) && !excluded.includes(text);
  return select(q, field, {
    included: isNew ? [...included, text] : others(included),
    excluded: others(excluded),
  });
}

export function withoutField(q: string, field: string): string {
  const { included, excluded } = selectionOf(q, field);
  return included.length + excluded.length > 0 ? select(q, field, { included: [], excluded: [] }) : q;
}

export function selectionOf(q: string, field: string): Selection {
  const terms = termsOf(q);
  return {
    included: terms.flatMap((term) => valuesIn(term, field) ?? []),
    excluded: terms.flatMap((term) => (term.kind === 'not' && valuesIn(term.part, field)) || []),
  };
}

/** What a row must pass, all of it. A search past the server's limits stays as it is, for the server to refuse. */
export function termsOf(q: string): Search[] {
  const flattened = (search: Search): Search[] =>
    search.kind === 'and' ? search.parts.flatMap(flattened) : [search];
  try {
    return flattened(parseSearch(q));
  } catch {
    return [{ kind: 'text', text: q, isQuoted: false }];
  }
}

/** The field's new terms take the place of its old ones. */
function select(q: string, field: string, { included, excluded }: Selection): string {
  const equal = (text: string): Search => ({
    kind: 'comparison',
    key: field,
    operator: '=',
    value: literal(text),
  });
  const isOwn = (term: Search): boolean =>
    valuesIn(term.kind === 'not' ? term.part : term, field) !== undefined;
  const wanted: Search[] =
    included.length > 1 ? [{ kind: 'or', parts: included.map(equal) }] : included.map(equal);
  const unwanted = excluded.map((text): Search => ({ kind: 'not', part: equal(text) }));
  const terms = termsOf(q);
  const at = terms.some(isOwn) ? terms.findIndex(isOwn) : terms.length;
  const parts = terms.filter((term) => !isOwn(term)).toSpliced(at, 0, ...wanted, ...unwanted);
  return printSearch({ kind: 'and', parts });
}

/** Undefined unless the term is nothing but exact values of the field. */
function valuesIn(term: Search, field: string): string[] | undefined {
  if (term.kind === 'or') {
    const values = term.parts.map((part) => valuesIn(part, field));
    return values.every((some) => some !== undefined) ? values.flat() : undefined;
  }
  if (term.kind !== 'comparison' || term.key !== field) return undefined;
  const { operator, value } = term;
  const isPartial = field === 'body' || (!value.isQuoted && value.text.includes('*'));
  return operator === '=' || (operator === ':' && !isPartial) ? [value.text] : undefined;
}
