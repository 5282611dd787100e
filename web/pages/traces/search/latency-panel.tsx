import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useCallback, useMemo, useRef, useState } from 'react';
import { useLocation } from 'wouter';
import type { TracePage, TraceSummary } from '../../../../shared/traces/trace-schemas.ts';
import { ApiError } from '../../../api/client.ts';
import { useApi } from '../../../api/queries.ts';
import { tints } from '../../../charts/colors.ts';
import { Plot } from '../../../charts/plot.tsx';
import { ChartTooltip } from '../../../charts/time-chart.tsx';
import { Loaded } from '../../../components/states.tsx';
import { formatCount, formatDuration, plural } from '../../../format/numbers.ts';
import { formatTime } from '../../../format/times.ts';
import { SearchWarnings } from '../../../search/search-warnings.tsx';
import { periodParams, useTimeRange } from '../../../state/time-range.ts';
import { setUrlParams } from '../../../state/url.ts';
import { useTracesHref } from '../links.ts';
import { NO_SERVICE, nameOf } from '../tree/span-name.tsx';
import { defineScatter, type Hover, type Selection } from './scatter-plot.ts';
import type { TraceFilters } from './use-trace-filters.ts';

/** Failed traces are drawn by a sample of their own, since an even one would miss rare failures. */
const sampleSizes = { ok: 600, error: 200 } as const;
const HEIGHT = 180;

function useSample(
  { status, params }: TraceFilters,
  of: keyof typeof sampleSizes,
): UseQueryResult<TracePage> | undefined {
  const enabled = status === '' || status === of;
  const sample = { ...params, status: of, sort: 'sample', limit: sampleSizes[of] };
  const query = useApi<TracePage>('/api/v1/traces', sample, { enabled });
  return enabled ? query : undefined;
}

export function LatencyPanel({ filters }: { filters: TraceFilters }): ReactNode {
  const [ok, failed] = [useSample(filters, 'ok'), useSample(filters, 'error')];
  const queries = [ok, failed].filter((query) => query !== undefined);
  const [okPage, failedPage] = [ok?.data, failed?.data];
  const traces = useMemo(
    () => [okPage, failedPage].flatMap((page) => page?.traces ?? []),
    [okPage, failedPage],
  );
  const isLoaded = queries.every(({ data }) => data);
  const error = queries.find((query) => query.error)?.error ?? null;
  const warnings = <SearchWarnings warnings={(okPage ?? failedPage)?.warnings} />;
  // The list below says why a search is refused, or that nothing matches.
  if ((error instanceof ApiError && error.status < 429) || (isLoaded && traces.length === 0)) return warnings;
  const query = {
    data: isLoaded ? traces : undefined,
    error,
    isPlaceholderData: queries.some(({ isPlaceholderData }) => isPlaceholderData),
    refetch: () => Promise.all(queries.map(({ refetch }) => refetch())),
  };
  return (
    <>
      {warnings}
      <section aria-label="Latency" className="shrink-0 border-b px-4 pt-2 pb-1">
        <div className="flex items-baseline gap-4 whitespace-nowrap text-faint text-sm">
          <h2 className="font-semibold text-base text-ink">Latency</h2>
          <p className="min-w-0 flex-1 truncate">Click a trace to open it, or drag to narrow the search.</p>
          <Legend glyph="●" color={tints.main} page={okPage} word="OK" />
          <Legend glyph="▲" color={tints.danger} page={failedPage} word="failed" />
        </div>
        <Loaded query={query} loadingClass="h-45">
          {(loaded) => <Scatter traces={loaded} />}
        </Loaded>
      </section>
    </>
  );
}

function Legend(props: {
  glyph: string;
  color: string;
  page: TracePage | undefined;
  word: string;
}): ReactNode {
  const { glyph, color, page, word } = props;
  if (!page) return null;
  return (
    <p className="text-soft">
      <span aria-hidden="true" className="pr-0.5 text-xs" style={{ color }}>
        {glyph}
      </span>{' '}
      {formatCount(page.traces.length)} {word}
      {page.next_cursor && ', sampled'}
    </p>
  );
}

function Scatter({ traces }: { traces: readonly TraceSummary[] }): ReactNode {
  const { startMs, endMs } = useTimeRange();
  const [hover, setHover] = useState<Hover>();
  const [, navigate] = useLocation();
  const href = useTracesHref();
  const openNow = (trace: TraceSummary): void =>
    navigate(href(trace.trace_id, { at: Date.parse(trace.start_time) }));
  const open = useRef(openNow);
  open.current = openNow;
  const define = useCallback(
    () =>
      defineScatter({
        traces,
        period: { startMs, endMs },
        onHover: setHover,
        onOpen: (trace) => open.current(trace),
        onSelect: narrow,
      }),
    [traces, startMs, endMs],
  );
  return (
    <div className={hover ? 'cursor-pointer' : 'cursor-crosshair'}>
      <Plot
        label={`Duration over time of ${plural(traces.length, 'trace')}`}
        height={HEIGHT}
        define={define}
      />
      {hover && (
        <>
          <span
            className="pointer-events-none fixed size-3.5 -translate-1/2 rounded-full border-2 border-ink"
            style={{ left: hover.x, top: hover.y }}
          />
          <ChartTooltip x={hover.x} y={hover.y}>
            <p className="truncate font-medium">{nameOf(hover.trace)}</p>
            <p className="truncate text-soft">
              {formatDuration(hover.trace.duration_ms)} · {plural(hover.trace.span_count, 'span')}
              {hover.trace.error_count > 0 && (
                <span className="text-danger"> · {plural(hover.trace.error_count, 'error')}</span>
              )}
            </p>
            <p className="truncate text-faint">
              {hover.trace.service_name ?? NO_SERVICE} · {formatTime(hover.trace.start_time)}
            </p>
          </ChartTooltip>
        </>
      )}
    </div>
  );
}

function narrow({ period, durations }: Selection): void {
  const text = (ms: number): string => `${Number(ms.toPrecision(3))}ms`;
  setUrlParams({
    ...(period && periodParams(period)),
    ...(durations && { min_duration: text(durations.leastMs), max_duration: text(durations.mostMs) }),
  });
}
