import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useMemo } from 'react';
import type { Histogram } from '../../../shared/explore/schemas.ts';
import { useApi } from '../../api/queries.ts';
import { TimeChart } from '../../charts/time-chart.tsx';
import type { Line } from '../../charts/time-plot.ts';
import { Swatch } from '../../components/badge.tsx';
import { Loaded } from '../../components/states.tsx';
import { formatCompact, formatDuration, plural } from '../../format/numbers.ts';
import { SearchWarnings } from '../../search/search-warnings.tsx';
import { periodParams } from '../../state/time-range.ts';
import { setUrlParams } from '../../state/url.ts';
import { levelLook, levelRank } from './levels.ts';
import { filterParams } from './log-pages.ts';
import type { LogView } from './use-log-view.ts';

/** How many logs match, by level and over time. `children` are the list's controls. */
export function LogHistogram({ view, children }: { view: LogView; children: ReactNode }): ReactNode {
  const query = useApi<Histogram>('/api/v1/logs/histogram', filterParams(view));
  const answer = query.error ? undefined : query.data;
  const lines = useMemo(() => (answer ? linesOf(answer) : []), [answer]);
  return (
    <section aria-label="Logs over time" className="@container shrink-0">
      <SearchWarnings warnings={answer?.warnings} />
      <div className="flex h-10 items-center gap-1 pr-2 pl-3">
        <div className="flex h-5 min-w-0 flex-1 flex-wrap items-baseline gap-x-3 overflow-hidden whitespace-nowrap text-faint text-sm tabular-nums">
          {answer && <h2 className="font-semibold text-base text-ink">{plural(answer.total, 'log')}</h2>}
          {query.error && (
            <>
              <span title={query.error.message}>The logs could not be counted.</span>
              <button type="button" className="link" onClick={() => query.refetch()}>
                Count again
              </button>
            </>
          )}
          {lines.map(({ name, color, total }) => (
            <span key={name} className="flex max-w-40 items-baseline gap-1">
              <Swatch color={color} /> <span className="truncate text-soft">{name}</span>{' '}
              {formatCompact(total)}
            </span>
          ))}
          {answer && answer.total > 0 && (
            <span>in steps of {formatDuration(answer.step_seconds * 1000)}</span>
          )}
        </div>
        {children}
      </div>
      {!query.error && <Chart query={query} lines={lines} />}
    </section>
  );
}

function Chart({ query, lines }: { query: UseQueryResult<Histogram>; lines: readonly Line[] }): ReactNode {
  const times = useMemo(() => query.data?.times.map(Date.parse) ?? [], [query.data]);
  return (
    <Loaded query={query} loadingClass="h-24">
      {({ total }) =>
        total > 0 && (
          <TimeChart
            label="Logs over time, by level"
            kind="bars"
            times={times}
            lines={lines}
            height={96}
            hasLegend={false}
            onSelect={(period) => setUrlParams({ ...periodParams(period), live: null, load: null })}
          />
        )
      }
    </Loaded>
  );
}

function linesOf({ series, others }: Histogram): (Line & { total: number })[] {
  const lines = series
    .map(({ value, counts, total }) => ({
      level: value === null ? null : String(value),
      values: counts,
      total,
    }))
    .sort((a, b) => levelRank(a.level) - levelRank(b.level))
    .map(({ level, ...line }) => ({ ...line, name: level ?? 'no level', color: levelLook(level).color }));
  const total = others.reduce((sum, count) => sum + count, 0);
  return total > 0
    ? [...lines, { name: 'other levels', values: others, total, color: levelLook(null).color }]
    : lines;
}
