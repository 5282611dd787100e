import { conditionOf, equalTo } from './search-condition.ts';
import { parseSearch, type Search } from './search-syntax.ts';
import type { Source, Statement } from './source.ts';

/** Rows that pass a request's `q` and `service`, and `others`. */
export function searchOf(
  { q = '', service }: { readonly q?: string; readonly service?: string },
  ...others: readonly Search[]
): Search {
  return { kind: 'and', parts: [parseSearch(q), equalTo('service', service), ...others] };
}

export function passesAll(search: Search): boolean {
  return search.kind === 'and' && search.parts.every(passesAll);
}

export function whereOf(source: Source, search: Search): Statement {
  return (parameter) => conditionOf(search, source, parameter);
}
