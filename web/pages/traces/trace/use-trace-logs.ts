import type { UseQueryResult } from '@tanstack/react-query';
import { useMemo } from 'react';
import { uiLimits } from '../../../../shared/limits.ts';
import type { Log, LogPage } from '../../../../shared/logs/log-schemas.ts';
import { useApi } from '../../../api/queries.ts';
import type { LoadedProps } from '../../../components/states.tsx';
import type { Period } from '../../../state/time-range.ts';
import { type Params, useUrlParam } from '../../../state/url.ts';
import { durationOf, type SpanTree } from '../model/span-tree.ts';

const PATH = '/api/v1/logs';
/** A line may be dated when a collector read it, or by another clock. */
const SLACK_MS = 5 * 60_000;

/** When a trace's logs can be, by the clocks of all its spans. */
export function useLogPeriod({ nodes }: SpanTree): Period {
  return useMemo(() => {
    let [first, last] = [Infinity, 0];
    for (const node of nodes) {
      const startMs = Date.parse(node.span.start_time);
      [first, last] = [Math.min(first, startMs), Math.max(last, startMs + durationOf(node))];
    }
    return { startMs: Math.max(0, first - SLACK_MS), endMs: last + SLACK_MS };
  }, [nodes]);
}

function useLogParams(tree: SpanTree): Params {
  const [stream] = useUrlParam('log_stream');
  const { startMs, endMs } = useLogPeriod(tree);
  const [start_time, end_time] = [startMs, endMs].map((ms) => new Date(ms).toISOString());
  return {
    stream,
    start_time,
    end_time,
    trace_id: tree.root.span.trace_id,
    sort: 'oldest',
    limit: uiLimits.maxTraceLogs,
  };
}

export function useTraceLogs(tree: SpanTree): UseQueryResult<LogPage> {
  return useApi<LogPage>(PATH, useLogParams(tree));
}

/** Taken from the trace's logs when those came whole, so that going from span to span asks nothing. */
export function useSpanLogs(tree: SpanTree, spanId: string): LoadedProps<LogPage>['query'] {
  const all = useTraceLogs(tree);
  const isCut = Boolean(all.data?.next_cursor);
  const own = useApi<LogPage>(PATH, { ...useLogParams(tree), span_id: spanId }, { enabled: isCut });
  const isOwn = (log: Log): boolean => log.span_id === spanId;
  const { data, error, isPlaceholderData, refetch } = isCut ? own : all;
  const page = data && !isPlaceholderData ? { ...data, logs: data.logs.filter(isOwn) } : undefined;
  return { data: page, error, isPlaceholderData, refetch };
}
