import { keepPreviousData, useInfiniteQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect, useMemo } from 'react';
import { uiLimits } from '../../../shared/limits.ts';
import { Failed, Loading } from '../../components/states.tsx';
import { formatCount, plural } from '../../format/numbers.ts';
import { setUrlParams, useUrlParams } from '../../state/url.ts';
import { LogList } from './log-list.tsx';
import { fetchLogs, filterParams } from './log-pages.ts';
import { type LogSource, StatusBar } from './log-source.tsx';
import { NoLogs } from './no-logs.tsx';

const FIRST_PAGE = 200;

/** The logs of a search. Scrolling near the end loads as many again. */
export function PagedLogs({ view, children }: LogSource): ReactNode {
  const params = { ...filterParams(view), sort: view.sort };
  const wantsAll = useUrlParams().get('load') === 'all';
  const query = useInfiniteQuery({
    queryKey: ['/api/v1/logs', 'pages', params],
    initialPageParam: { cursor: null as string | null, before: 0 },
    queryFn: async ({ pageParam: { cursor, before }, signal }) => {
      const wanted = wantsAll && before > 0 ? uiLimits.maxLogs : Math.max(FIRST_PAGE, before);
      return {
        ...(await fetchLogs(params, cursor, Math.min(wanted, uiLimits.maxLogs - before), signal)),
        params,
      };
    },
    getNextPageParam: ({ logs, next_cursor }, _pages, { before }) =>
      next_cursor && before + logs.length < uiLimits.maxLogs
        ? { cursor: next_cursor, before: before + logs.length }
        : null,
    placeholderData: keepPreviousData,
    // Comparing and keeping this many rows would cost more than fetching the first page again.
    structuralSharing: false,
    gcTime: 0,
  });
  const { data, error, fetchNextPage, isPlaceholderData } = query;
  const logs = useMemo(() => data?.pages.flatMap((page) => page.logs) ?? [], [data]);
  const canLoad = query.hasNextPage && !query.isFetching && !error;
  useEffect(() => {
    if (wantsAll && canLoad && data) void fetchNextPage();
  }, [wantsAll, canLoad, data, fetchNextPage]);

  if (error && !query.isFetchNextPageError)
    return children([], <Failed error={error} retry={() => query.refetch()} />);
  if (!data || (isPlaceholderData && logs.length === 0))
    return children(undefined, <Loading className="flex-1" />);
  if (logs.length === 0) return children(logs, <NoLogs view={view} />);

  const isCut = data.pages.at(-1)?.next_cursor !== null;
  const isLoadingAll = wantsAll && query.hasNextPage && !error;
  return children(
    logs,
    <>
      <LogList
        // Another search starts at the top.
        key={JSON.stringify(data.pages[0]?.params)}
        view={view}
        logs={logs}
        isBusy={isPlaceholderData || isLoadingAll}
        onNearEnd={canLoad ? fetchNextPage : undefined}
      />
      <StatusBar>
        <span role="status">
          {plural(logs.length, 'log')} loaded
          {!isCut && '. There are no more.'}
          {isCut &&
            logs.length >= uiLimits.maxLogs &&
            '. Narrow the search or the time range to see the rest.'}
          {query.isFetchingNextPage && '…'}
        </span>
        {error && (
          <span role="alert" className="truncate text-danger">
            {error.message}
          </span>
        )}
        {error && (
          <button type="button" className="link" onClick={() => fetchNextPage()}>
            Try again
          </button>
        )}
        {query.hasNextPage && !error && (
          <button
            type="button"
            className="link"
            onClick={() => setUrlParams({ load: wantsAll ? null : 'all' }, { replace: true })}
          >
            {wantsAll ? 'Stop loading' : `Load up to ${formatCount(uiLimits.maxLogs)}`}
          </button>
        )}
      </StatusBar>
    </>,
  );
}
