import { type UseQueryResult, useIsFetching, useQuery } from '@tanstack/react-query';
import { useRef } from 'react';
import type { View } from '../../shared/saved/saved-schemas.ts';
import { api } from '../api/client.ts';
import { headerText } from '../api/header-text.ts';
import { type TimeRange, useTimeRange } from '../state/time-range.ts';
import type { Result } from './result.ts';
import { runSql, sqlRequest } from './run-sql.ts';
import { MAX_LINES, readSeriesAnswer, type SeriesAnswer } from './series-answer.ts';
import { expandIntervals, stepOf, stepTimes } from './steps.ts';

const MAX_SERIES = 1000;
const KEEP_MS = 60_000;

export function streamHeader(stream: string | null): Record<string, string> {
  return stream ? { 'x-p-stream': headerText(stream) } : {};
}

/** Runs a query over the page's time range, with the viewer's own key. While the range moves, the last answer stays. */
export function useResult(view: View, enabled = true): UseQueryResult<Result> {
  const { language, query, stream } = view;
  // A figure is one value, at the end of the range.
  const isInstant = language !== 'sql' && view.display === 'stat';
  const subject = JSON.stringify([language, query, stream, isInstant]);
  const range = useHeldRange(useIsFetching({ queryKey: ['result', subject] }) > 0);
  return useQuery<Result>({
    queryKey: ['result', subject, range.params],
    queryFn: ({ signal }) =>
      language === 'sql'
        ? runSql(sqlRequest(query, range), signal)
        : runSeries(view, range, isInstant, signal),
    placeholderData: (data, last) => (last?.queryKey[1] === subject ? data : undefined),
    // A query that failed late may have been billed.
    retry: false,
    // The key has the period, and Refresh moves that or outdates the answer. Scrolling back must not ask again.
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: KEEP_MS,
    enabled,
  });
}

/** "Now" waits for a query that is running. Otherwise one that is slower than the refresh would never finish. */
function useHeldRange(isRunning: boolean): TimeRange {
  const range = useTimeRange();
  const held = useRef(range);
  if (!isRunning || !range.last || range.last !== held.current.last) held.current = range;
  return held.current;
}

async function runSeries(
  view: View,
  range: TimeRange,
  isInstant: boolean,
  signal: AbortSignal,
): Promise<Result> {
  const [step, times] = [stepOf(range), stepTimes(range)];
  const isLoki = view.language === 'logql';
  // Lines are wanted up to the very end, and a metric only at whole steps.
  const isLines = isLoki && /^(\s|\(|#.*\n)*\{/.test(view.query);
  const [start, end] = (isLines ? [range.startMs, range.endMs] : [times[0], times.at(-1)]).map((ms) =>
    new Date(ms ?? 0).toISOString(),
  );
  const [route, when] =
    isInstant && !isLines
      ? ['query', { time: range.params.end_time }]
      : ['query_range', { start, end, step }];
  const answer = await api<SeriesAnswer>(`/${isLoki ? 'loki' : 'prometheus'}/api/v1/${route}`, {
    params: { query: expandIntervals(view.query, range), ...when, limit: isLoki ? MAX_LINES : MAX_SERIES },
    headers: streamHeader(view.stream),
    signal,
  });
  return readSeriesAnswer(answer, times, step * 1000);
}
