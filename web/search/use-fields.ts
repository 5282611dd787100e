import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { Field, FieldList } from '../../shared/explore/schemas.ts';
import { api } from '../api/client.ts';

export type Signal = 'logs' | 'traces' | 'metrics';

/** What a search may name. An empty `stream` is the signal's own. */
export function useFields(signal: Signal, stream: string): UseQueryResult<readonly Field[]> {
  const path = `/api/v1/${signal}/fields`;
  return useQuery({
    queryKey: [path, { stream }],
    queryFn: (context) => api<FieldList>(path, { params: { stream }, signal: context.signal }),
    select: fieldsIn,
    staleTime: 60_000,
  });
}

function fieldsIn({ fields }: FieldList): readonly Field[] {
  return fields;
}
