import type { View } from '../../shared/saved/saved-schemas.ts';
import type { Language } from '../../shared/saved/vocabulary.ts';
import type { Params } from '../state/url.ts';

export const SAVED_QUERIES = '/api/v1/saved-queries';
export const DASHBOARDS = '/api/v1/dashboards';

/** Where a query of each language is explored. */
export const pageOf: Readonly<Partial<Record<Language, string>>> = { sql: '/sql', promql: '/metrics' };

/** The URL parameters with which its page shows a query. */
export function viewParams({ query, stream, display, unit }: View): Params {
  return { q: query, stream, display, unit: unit === 'none' ? null : unit };
}
