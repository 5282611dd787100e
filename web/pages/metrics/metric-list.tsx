import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Badge } from '../../components/badge.tsx';
import { Select } from '../../components/form.tsx';
import { Empty, Loaded } from '../../components/states.tsx';
import { formatCount } from '../../format/numbers.ts';
import { setUrlParams, useHref, useUrlParams } from '../../state/url.ts';
import { type Metric, suggestedQuery, suggestedUnit, usualSplit } from './catalog.ts';
import { useLabels } from './use-catalog.ts';

const MAX_LISTED = 300;

export function MetricList({
  catalog,
  filter,
}: {
  catalog: UseQueryResult<Metric[]>;
  filter: string;
}): ReactNode {
  const params = useUrlParams();
  const href = useHref();
  // `http.server` finds `http_server_…`, since that is the name that its sender knows.
  const words = filter.split(/[\s._]+/);
  const matching = (catalog.data ?? []).filter(({ name, help, type }) => {
    const text = `${name} ${help} ${type}`.toLowerCase();
    return words.every((word) => text.includes(word));
  });
  const none = filter ? (
    <Empty title="No metric matches" />
  ) : (
    <Empty title="No metrics">None has a point in this time range.</Empty>
  );
  const hrefOf = (metric: Metric): string =>
    href('/metrics', {
      stream: params.get('stream'),
      find: params.get('find'),
      metric: metric.name,
      q: suggestedQuery(metric, usualSplit(metric)),
      unit: suggestedUnit(metric),
    });
  return (
    <Loaded query={catalog} empty={() => matching.length === 0 && none}>
      {() => (
        <>
          <ul aria-label="Metrics">
            {matching.slice(0, MAX_LISTED).map((metric) => (
              <li key={metric.name}>
                <Link
                  to={hrefOf(metric)}
                  title={metric.help}
                  aria-current={metric.name === params.get('metric') ? 'true' : undefined}
                  className="block rounded-md px-2 py-1.5 text-sm hover:bg-wash aria-[current]:bg-accent-wash"
                >
                  <span className="wrap-anywhere block font-medium">{metric.name}</span>
                  <span className="block truncate text-faint">
                    {[metric.type, metric.unit, metric.help].filter(Boolean).join(' · ')}
                  </span>
                </Link>
              </li>
            ))}
          </ul>
          {matching.length > MAX_LISTED && (
            <p className="p-2 text-faint text-sm">
              Filter to see the other {formatCount(matching.length - MAX_LISTED)}.
            </p>
          )}
        </>
      )}
    </Loaded>
  );
}

/** What the chosen metric is, and its labels to split it by. */
export function MetricSummary({
  metric,
  stream,
  query,
}: {
  metric: Metric;
  stream: string | null;
  query: string;
}): ReactNode {
  const splits = [...new Set(['', ...useLabels(metric, stream), usualSplit(metric)])];
  const split = splits.find((label) => suggestedQuery(metric, label) === query);
  return (
    <div className="flex flex-wrap items-center gap-x-3 gap-y-1 px-1">
      <div className="min-w-48 flex-1">
        <h2 className="flex items-center gap-1.5 font-semibold">
          <span className="truncate">{metric.name}</span>
          <Badge tone="accent">{metric.type}</Badge>
          {metric.unit && <Badge>{metric.unit}</Badge>}
        </h2>
        <p className="wrap-anywhere line-clamp-2 text-faint text-sm">{metric.help}</p>
      </div>
      {/* A query of the user's own is not written over. */}
      {split !== undefined && (
        <Select
          aria-label="Split by"
          className="w-36 xl:w-56"
          value={split}
          choices={splits.map((value) => ({ value, label: value ? `By ${value}` : 'Not grouped' }))}
          onChange={(label) => setUrlParams({ q: suggestedQuery(metric, label) })}
        />
      )}
    </div>
  );
}
