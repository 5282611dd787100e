import { keepPreviousData, useInfiniteQuery } from '@tanstack/react-query';
import { SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import type { TracePage, TraceSummary } from '../../../../shared/traces/trace-schemas.ts';
import { api } from '../../../api/client.ts';
import { serviceColor, tints } from '../../../charts/colors.ts';
import { Badge, Swatch } from '../../../components/badge.tsx';
import { Button } from '../../../components/button.tsx';
import { Segmented } from '../../../components/form.tsx';
import { Empty, Loaded, Notice } from '../../../components/states.tsx';
import { type Column, Table } from '../../../components/table.tsx';
import { formatCount, formatDuration, plural } from '../../../format/numbers.ts';
import { formatTime } from '../../../format/times.ts';
import { useUrlChoice } from '../../../state/url.ts';
import { useTracesHref } from '../links.ts';
import { NO_SERVICE, nameOf } from '../tree/span-name.tsx';
import { PickBox } from './picks.tsx';
import { clearFilters, type TraceFilters } from './use-trace-filters.ts';

const PATH = '/api/v1/traces';
const PAGE_TRACES = 50;
const sorts = [
  { value: 'newest', label: 'Newest' },
  { value: 'slowest', label: 'Slowest' },
] as const;

export function TraceList({ filters }: { filters: TraceFilters }): ReactNode {
  const [sort, setSort] = useUrlChoice('sort', ['newest', 'slowest']);
  const params = { ...filters.params, sort, limit: PAGE_TRACES };
  const query = useInfiniteQuery({
    queryKey: [PATH, params, 'pages'],
    queryFn: ({ pageParam, signal }) =>
      api<TracePage>(PATH, { params: { ...params, cursor: pageParam }, signal }),
    initialPageParam: '',
    getNextPageParam: ({ next_cursor }) => next_cursor,
    placeholderData: keepPreviousData,
  });
  const href = useTracesHref();
  const { data, error, hasNextPage, isFetchNextPageError, isFetchingNextPage, isPlaceholderData, refetch } =
    query;
  const traces = data?.pages.flatMap((page) => page.traces);
  const isFiltered = ['q', 'status', 'min_duration', 'max_duration'].some((name) => filters.params[name]);
  const none = (
    <Empty
      title={isFiltered ? 'No trace matches' : 'No traces in this time range'}
      icon={SearchX}
      action={isFiltered && <Button onClick={clearFilters}>Clear the filters</Button>}
    >
      {isFiltered
        ? 'One span must pass the whole search. Try a longer time range.'
        : 'Try a longer one, or another stream.'}
    </Empty>
  );
  return (
    <Loaded
      query={{ data: traces, error: isFetchNextPageError ? null : error, isPlaceholderData, refetch }}
      empty={({ length }) => length === 0 && none}
    >
      {(rows) => (
        <div className="**:[td]:first:pl-4 **:[th]:first:pl-4">
          <div className="flex items-center justify-between px-4 pt-2 pb-1">
            <h2 className="font-semibold">
              {hasNextPage ? `The ${formatCount(rows.length)} ${sort} traces` : plural(rows.length, 'trace')}
            </h2>
            <Segmented label="Order" value={sort} choices={sorts} onChange={setSort} />
          </div>
          <Table
            label="Traces"
            rows={rows}
            columns={columnsFor(rows)}
            keyOf={(trace, index) => `${trace.trace_id} ${index}`}
            hrefOf={(trace) => href(trace.trace_id, { at: Date.parse(trace.start_time) })}
          />
          {hasNextPage && (
            <div className="flex flex-col items-center gap-2 border-t p-3">
              {isFetchNextPageError && <Notice tone="danger">{error.message}</Notice>}
              <Button
                aria-busy={isFetchingNextPage}
                onClick={() => query.fetchNextPage({ cancelRefetch: false })}
              >
                {isFetchingNextPage ? 'Loading…' : `Show ${PAGE_TRACES} more`}
              </Button>
            </div>
          )}
        </div>
      )}
    </Loaded>
  );
}

function columnsFor(traces: readonly TraceSummary[]): Column<TraceSummary>[] {
  const longest = Math.max(...traces.map(({ duration_ms }) => duration_ms)) || 1;
  return [
    { title: 'Trace', className: 'w-full max-w-0 min-w-40', cell: (trace) => <TraceName trace={trace} /> },
    { title: 'Services', className: '@max-3xl:hidden', cell: (trace) => <Shares trace={trace} /> },
    {
      title: 'Spans',
      isNumber: true,
      className: 'text-soft @max-xl:hidden',
      cell: (trace) => formatCount(trace.span_count),
    },
    {
      title: 'Duration',
      isNumber: true,
      cell: ({ duration_ms, status }) => (
        <span className="flex items-center justify-end gap-2">
          {formatDuration(duration_ms)}
          <span className="flex h-1.5 w-20 overflow-hidden rounded-xs bg-wash @max-2xl:hidden">
            <span
              className="min-w-px"
              style={{
                width: `${(duration_ms / longest) * 100}%`,
                background: status === 'error' ? tints.danger : tints.main,
              }}
            />
          </span>
        </span>
      ),
    },
    {
      title: 'Started',
      className: 'whitespace-nowrap text-soft tabular-nums',
      cell: (trace) => formatTime(trace.start_time),
    },
    { title: 'Compare', className: 'pl-0', cell: (trace) => <PickBox id={trace.trace_id} /> },
  ];
}

function TraceName({ trace }: { trace: TraceSummary }): ReactNode {
  return (
    <span className="flex items-center gap-2">
      <Swatch color={serviceColor(trace.service_name)} />
      <span className="truncate">
        {nameOf(trace)}{' '}
        <span className="pl-0.5 font-normal text-faint">{trace.service_name ?? NO_SERVICE}</span>
      </span>
      {trace.error_count > 0 && <Badge tone="danger">{plural(trace.error_count, 'error')}</Badge>}
      {!trace.has_root && <Badge>no root</Badge>}
    </span>
  );
}

/** Each service's share of the spans. */
function Shares({ trace: { services } }: { trace: TraceSummary }): ReactNode {
  return (
    <span className="flex items-center gap-2">
      <span className="flex h-1.5 w-16 gap-px overflow-hidden rounded-xs">
        {services.map(({ name, span_count }) => (
          <span
            key={name}
            className="min-w-0.5"
            style={{ flex: span_count, background: serviceColor(name) }}
          />
        ))}
      </span>
      <span className="w-52 truncate text-faint text-sm @max-5xl:sr-only">
        {services.map(({ name }) => name ?? NO_SERVICE).join(', ')}
      </span>
    </span>
  );
}
