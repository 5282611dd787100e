import { lazy, type ReactNode, Suspense } from 'react';
import type { Service, ServiceList } from '../../../shared/services/service-schemas.ts';
import { useApi } from '../../api/queries.ts';
import { serviceColor } from '../../charts/colors.ts';
import { Badge, Swatch } from '../../components/badge.tsx';
import { Page, Panel } from '../../components/layout.tsx';
import { Loaded, Loading } from '../../components/states.tsx';
import { type Column, Table } from '../../components/table.tsx';
import { TimePicker } from '../../components/time-picker.tsx';
import { formatDuration, formatPercent, formatRate, plural } from '../../format/numbers.ts';
import { useTimeRange } from '../../state/time-range.ts';
import { useHref, useUrlParam } from '../../state/url.ts';
import { NoServices } from '../first-run/no-services.tsx';
import { healthOf, servicePath } from './traffic.ts';
import { type TrafficChart, TrafficCharts } from './traffic-charts.tsx';
import { trafficColumns } from './traffic-columns.tsx';
import { useTrends } from './use-trends.ts';

const ServiceMap = lazy(() => import('./service-map.tsx'));

const charts = (
  [
    ['Requests', 'request_rate', formatRate],
    ['Errors', 'error_ratio', formatPercent],
    ['Latency, p95', 'p95_ms', formatDuration],
  ] as const
).map(
  ([title, field, format]): TrafficChart => ({
    title,
    format,
    linesOf: (series) => [
      { name: series.name ?? 'No name', values: series[field], color: serviceColor(series.name) },
    ],
  }),
);

const nameColumn: Column<Service> = {
  title: 'Service',
  className: 'w-full max-w-0 min-w-40',
  sortBy: ({ name }) => name ?? '',
  cell: (service) => (
    <span className="flex items-center gap-2">
      <Swatch color={serviceColor(service.name)} />
      <span className="truncate">{service.name ?? <i className="text-faint">No name</i>}</span>
      {healthOf(service) === 'danger' && <Badge tone="danger">Failing</Badge>}
    </span>
  ),
};

export function OverviewPage(): ReactNode {
  const [stream] = useUrlParam('stream');
  const params = { ...useTimeRange().params, stream };
  const list = useApi<ServiceList>('/api/v1/services', params);
  const trends = useTrends(params);
  const href = useHref();
  const trendOf = ({ name }: Service) => trends.data?.series.find((series) => series.name === name);
  return (
    <Page title="Overview" actions={<TimePicker />}>
      <Loaded query={list} empty={({ services }) => services.length === 0 && <NoServices />}>
        {({ services }) => (
          <>
            <TrafficCharts query={trends} charts={charts} />
            <Panel title="Services" note={plural(services.length, 'service')} flush>
              <Table
                label="Services"
                rows={failingFirst(services)}
                columns={[nameColumn, ...trafficColumns(trendOf)]}
                keyOf={({ name }) => JSON.stringify(name)}
                hrefOf={({ name }) => (name ? href(servicePath(name), { stream }) : undefined)}
              />
            </Panel>
            <Panel title="Service map" note="Calls go from left to right" flush>
              <Suspense fallback={<Loading />}>
                <ServiceMap services={services} />
              </Suspense>
            </Panel>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function failingFirst(services: readonly Service[]): Service[] {
  const badness = (service: Service): number => (healthOf(service) === 'ok' ? 0 : service.error_ratio);
  return services.toSorted((a, b) => badness(b) - badness(a));
}
