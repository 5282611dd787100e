import { useQuery } from '@tanstack/react-query';
import { useEffect, useRef, useState } from 'react';
import { queryClient } from '../../api/queries.ts';
import { runSql, type SqlRequest, type SqlResult } from '../../results/run-sql.ts';
import { refresh, useTimeRange } from '../../state/time-range.ts';
import { setUrlParams } from '../../state/url.ts';

export interface SqlRun {
  /** The last answer to this query in this tab, which stays while it runs again. */
  readonly result: SqlResult | undefined;
  readonly error: Error | null;
  readonly isRunning: boolean;
  readonly wasCancelled: boolean;
  start(sql: string): void;
  cancel(): void;
}

/**
 * A query may be billed, so a link or a reload never runs one.
 * It runs on `start`, and from then on follows the time range for as long as its answer is shown.
 */
export function useSqlRun(request: SqlRequest): SqlRun {
  const { sql, engine, limit, start_time, end_time } = request;
  const { last } = useTimeRange();
  const period = `${start_time} ${end_time}`;
  // "Now" is not in the key, so that Back finds an earlier answer.
  const queryKey = ['sql', sql, engine, limit, (start_time && last) ?? period];
  const query = useQuery({
    queryKey,
    queryFn: ({ signal }) => runSql(request, signal),
    enabled: false,
    retry: false,
    // Comparing each of many rows with the last answer's costs more than drawing them.
    structuralSharing: false,
  });
  const [isAsked, setAsked] = useState(false);
  const [cancelled, setCancelled] = useState<string>();
  const wasCancelled = cancelled === sql;

  const shown = useRef({ sql, period, isLive: false });
  useEffect(() => {
    const before = shown.current;
    // Dropping the range could read far more, so that waits for a click too.
    const follows =
      before.isLive && before.sql === sql && before.period !== period && start_time !== undefined;
    const starts = isAsked || (follows && !query.isFetching);
    shown.current = { sql, period, isLive: starts || query.isFetching || (query.isSuccess && !wasCancelled) };
    if (!starts) return;
    setAsked(false);
    void query.refetch();
  });

  return {
    result: query.data,
    error: query.isFetching || wasCancelled ? null : query.error,
    isRunning: isAsked || query.isFetching,
    wasCancelled,
    start(text) {
      if (text.trim() === '' || (text === sql && query.isFetching)) return;
      setUrlParams({ q: text });
      refresh();
      setCancelled(undefined);
      setAsked(true);
    },
    cancel() {
      setCancelled(sql);
      void queryClient.cancelQueries({ queryKey });
    },
  };
}
