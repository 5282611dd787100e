import { api } from '../api/client.ts';
import { queryClient } from '../api/queries.ts';
import { streamHeader } from '../results/use-result.ts';
import type { Period } from '../state/time-range.ts';
import type { Params } from '../state/url.ts';

const FRESH_MS = 60_000;

/** Names to complete from, by way of the pages' own cache. A failure only means that there are none to offer. */
export function fetchLookup<T>(
  path: string,
  params: Params = {},
  stream: string | null = null,
): Promise<T | undefined> {
  return queryClient
    .fetchQuery({
      queryKey: stream ? [path, params, stream] : [path, params],
      queryFn: () => api<T>(path, { params, headers: streamHeader(stream) }),
      staleTime: FRESH_MS,
      retry: false,
    })
    .catch(() => undefined);
}

/** Where the labels of PromQL or LogQL are looked for. */
export interface Scope {
  readonly stream: string | null;
  readonly period: Period;
}

/** Widened to whole minutes, so that each refresh does not ask again. */
export function periodBounds({ startMs, endMs }: Period): Params {
  return { start: Math.floor(startMs / 60_000) * 60, end: Math.ceil(endMs / 60_000) * 60 };
}

/** The `data` of an answer of Prometheus's or Loki's. */
export async function fetchData<T>(
  path: string,
  { stream, period }: Scope,
  params: Params = {},
): Promise<T | undefined> {
  return (await fetchLookup<{ data: T }>(path, { ...params, ...periodBounds(period) }, stream))?.data;
}
