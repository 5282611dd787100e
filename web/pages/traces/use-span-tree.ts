import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { Span, Trace } from '../../../shared/traces/trace-schemas.ts';
import { ApiError, api } from '../../api/client.ts';
import { useApi } from '../../api/queries.ts';
import type { Params } from '../../state/url.ts';
import { buildSpanTree, type SpanTree } from './model/span-tree.ts';

/** Spans in one request, so that an answer fits Lambda's once it is compressed. */
const PAGE_SPANS = 20_000;

/**
 * A whole trace. `at`, a time in it, lets the server look in a few files and answer sooner, but that can leave out
 * spans that came much later. So that answer is shown while a count with no range checks it.
 */
export function useSpanTree(id: string, stream: string, at = ''): UseQueryResult<SpanTree> {
  const path = `/api/v1/traces/${encodeURIComponent(id)}`;
  const range = rangeAt(at);
  const near = useSpans(path, { stream, ...range }, range !== undefined);
  const found = range && near.data?.nodes.length;
  const count = useApi<Trace>(path, { stream }, { enabled: found !== undefined });
  const isCut = found !== undefined && (count.isError || (count.data?.span_count ?? 0) > found);
  const needsAll = !range || isCut || isUnknown(near.error);
  const all = useSpans(path, { stream }, needsAll);
  return needsAll && !(isCut && all.isPending) ? all : near;
}

export function isUnknown(error: Error | null): boolean {
  return error instanceof ApiError && error.code === 'unknown_trace';
}

function rangeAt(at: string): Params | undefined {
  if (!/^\d{1,13}(\.\d*)?$/.test(at) || Number(at) > Date.parse('2200-01-01')) return undefined;
  const iso = (afterMs: number): string => new Date(Number(at) + afterMs).toISOString();
  return { start_time: iso(0), end_time: iso(1) };
}

function useSpans(path: string, params: Params, enabled: boolean): UseQueryResult<SpanTree> {
  return useQuery({
    queryKey: [`${path}/spans`, params],
    enabled,
    // The tree has cycles, which a comparison with the last answer would follow.
    structuralSharing: false,
    queryFn: async ({ signal }) => {
      const pages: Span[][] = [];
      do {
        const page = { limit: PAGE_SPANS, offset: pages.length * PAGE_SPANS };
        pages.push(await api<Span[]>(`${path}/spans`, { params: { ...params, ...page }, signal }));
      } while (pages.at(-1)?.length === PAGE_SPANS);
      return buildSpanTree(pages.flat());
    },
  });
}
