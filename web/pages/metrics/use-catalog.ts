import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import { api } from '../../api/client.ts';
import { periodBounds } from '../../editor/lookup.ts';
import { streamHeader } from '../../results/use-result.ts';
import { useTimeRange } from '../../state/time-range.ts';
import type { Params } from '../../state/url.ts';
import { catalogOf, type Metadata, type Metric, selector } from './catalog.ts';

type Get = <Data>(route: string, params?: Params) => Promise<Data>;

/** The metrics that have points in the page's time range. */
export function useCatalog(stream: string | null): UseQueryResult<Metric[]> {
  return useLookup('metrics', stream, async (get) =>
    catalogOf(...(await Promise.all([get<string[]>('label/__name__/values'), get<Metadata>('metadata')]))),
  );
}

/** Those by which a metric can be split. */
export function useLabels({ series }: Metric, stream: string | null): string[] {
  const labels = useLookup(`labels of ${series}`, stream, (get) =>
    get<string[]>('labels', { 'match[]': selector(series) }),
  );
  return labels.data?.filter((name) => !['__name__', 'le', 'quantile'].includes(name)) ?? [];
}

function useLookup<T>(
  name: string,
  stream: string | null,
  look: (get: Get) => Promise<T>,
): UseQueryResult<T> {
  const bounds = periodBounds(useTimeRange());
  const subject = JSON.stringify([name, stream]);
  return useQuery<T>({
    queryKey: ['/prometheus', subject, bounds],
    queryFn: ({ signal }) =>
      look(async <Data>(route: string, params?: Params) => {
        const call = { params: { ...params, ...bounds }, headers: streamHeader(stream), signal };
        return (await api<{ data: Data }>(`/prometheus/api/v1/${route}`, call)).data;
      }),
    placeholderData: (data, last) => (last?.queryKey[1] === subject ? data : undefined),
  });
}
