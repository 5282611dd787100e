import { exploreLimits } from '../../../shared/limits.ts';
import type { LogPage } from '../../../shared/logs/log-schemas.ts';
import { api } from '../../api/client.ts';
import type { Params } from '../../state/url.ts';
import type { LogView } from './use-log-view.ts';

/** Of the routes that list and count logs. */
export function filterParams({ stream, q, range }: LogView): Params {
  return { ...range.params, stream, q };
}

/** Asks for `wanted` logs, or as many as a page may have. */
export function fetchLogs(
  params: Params,
  cursor: string | null,
  wanted: number,
  signal: AbortSignal,
): Promise<LogPage> {
  const limit = Math.min(wanted, exploreLimits.maxPageLogs);
  return api<LogPage>('/api/v1/logs', { params: { ...params, cursor, limit }, signal });
}
