import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { CompactCounts } from '../../../../shared/upkeep/job.ts';
import { api } from '../../../api/client.ts';
import { queryClient, useChange } from '../../../api/queries.ts';
import { Notice } from '../../../components/states.tsx';
import { formatBytes, plural } from '../../../format/numbers.ts';
import { streamRoute } from './stream-api.ts';

type Job = { readonly id: string } & (
  | { readonly status: 'queued' | 'running' }
  | { readonly status: 'failed'; readonly error?: { readonly message: string } }
  | ({ readonly status: 'succeeded' } & CompactCounts)
);

const POLL_MS = 2000;

const isUnderWay = (job: Job | undefined): boolean => job?.status === 'queued' || job?.status === 'running';

/** A local server answers when it has compacted. A deployment queues a job, which is followed here. */
export function useCompaction(name: string): { start(): void; isRunning: boolean; notice: ReactNode } {
  const request = useChange(
    () => api<Job>(streamRoute(name, '/compact'), { method: 'POST' }),
    '/api/v1/streams',
  );
  const followed = useQuery({
    queryKey: ['job', request.data?.id],
    enabled: isUnderWay(request.data),
    async queryFn({ signal }) {
      const job = await api<Job>(`/api/v1/jobs/${request.data?.id}`, { signal });
      if (!isUnderWay(job))
        await queryClient.invalidateQueries({ queryKey: [`/api/v1/streams/${encodeURIComponent(name)}`] });
      return job;
    },
    refetchInterval: ({ state }) => isUnderWay(state.data) && POLL_MS,
  });
  const job = followed.data ?? request.data;
  const error = request.error ?? followed.error;
  const isRunning = request.isPending || (isUnderWay(job) && !error);
  return { start: () => request.mutate(), isRunning, notice: noticeOf(job, error, isRunning) };
}

function noticeOf(job: Job | undefined, error: Error | null, isRunning: boolean): ReactNode {
  if (isRunning) return <Notice>Compacting. It goes on if you leave this page.</Notice>;
  if (error) return <Notice tone="danger">{error.message}</Notice>;
  if (job?.status === 'failed') return <Notice tone="danger">Compaction failed. {job.error?.message}</Notice>;
  return job?.status === 'succeeded' && <Notice tone="ok">{outcomeOf(job)}</Notice>;
}

function outcomeOf(counts: CompactCounts): string {
  if (counts.files_removed === 0) return 'There was nothing to compact.';
  const files = (count: number, bytes: number): string => `${plural(count, 'file')} (${formatBytes(bytes)})`;
  return [
    `Compacted ${files(counts.files_removed, counts.bytes_removed)} into ${files(counts.files_added, counts.bytes_added)}.`,
    counts.rows_expired > 0 && `Retention removed ${plural(counts.rows_expired, 'row')}.`,
    counts.rows_thinned > 0 && `Tail sampling removed ${plural(counts.rows_thinned, 'span')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
