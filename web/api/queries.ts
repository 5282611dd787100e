import {
  QueryClient,
  type UseMutationResult,
  type UseQueryOptions,
  type UseQueryResult,
  useMutation,
  useQuery,
} from '@tanstack/react-query';
import type { Params } from '../state/url.ts';
import { ApiError, api } from './client.ts';

const MAX_RETRIES = 2;

export const queryClient = new QueryClient({
  defaultOptions: {
    queries: {
      staleTime: 15_000,
      // Each query may cost money, and a laptop's server answers with no network.
      refetchOnWindowFocus: false,
      refetchOnReconnect: false,
      networkMode: 'always',
      retry: (failures, error) => failures < MAX_RETRIES && mayPass(error),
    },
    mutations: { networkMode: 'always' },
  },
});

function mayPass(error: Error): boolean {
  return error instanceof ApiError && (error.status === 0 || error.status === 429 || error.status >= 500);
}

/** A GET. While other parameters for the same path load, the last answer stays on screen. */
export function useApi<T>(
  path: string,
  params: Params = {},
  options: Pick<UseQueryOptions<T>, 'enabled' | 'refetchInterval' | 'select' | 'staleTime'> = {},
): UseQueryResult<T> {
  return useQuery<T>({
    queryKey: [path, params],
    queryFn: ({ signal }) => api<T>(path, { params, signal }),
    placeholderData: (data, query) => (query?.queryKey[0] === path ? data : undefined),
    ...options,
  });
}

/** A request that changes something. Afterwards, answers from paths that start with `outdates` are fetched again. */
export function useChange<Input = void, Output = unknown>(
  change: (input: Input) => Promise<Output>,
  outdates: string,
): UseMutationResult<Output, Error, Input> {
  return useMutation({
    mutationFn: change,
    onSuccess: () =>
      queryClient.invalidateQueries({
        predicate: ({ queryKey }) => String(queryKey[0]).startsWith(outdates),
      }),
  });
}
