import { ChartNoAxesGantt, ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Service, ServiceList } from '../../../shared/services/service-schemas.ts';
import { useApi } from '../../api/queries.ts';
import { seriesColor, tints } from '../../charts/colors.ts';
import { buttonClass } from '../../components/button.tsx';
import { Figures, Page } from '../../components/layout.tsx';
import { Empty, Loaded } from '../../components/states.tsx';
import { TimePicker } from '../../components/time-picker.tsx';
import { formatDuration, formatPercent, formatRate, plural } from '../../format/numbers.ts';
import { useTimeRange } from '../../state/time-range.ts';
import { useHref, useUrlParam } from '../../state/url.ts';
import { Calls, FailedTraces, Operations } from './service-panels.tsx';
import { healthOf, healthText } from './traffic.ts';
import { type TrafficChart, TrafficCharts } from './traffic-charts.tsx';
import { useTrends } from './use-trends.ts';

const charts: readonly TrafficChart[] = [
  {
    title: 'Requests',
    format: formatRate,
    kind: 'area',
    linesOf: (series) => [{ name: 'Requests', values: series.request_rate, color: tints.main }],
  },
  {
    title: 'Errors',
    format: formatPercent,
    kind: 'area',
    linesOf: (series) => [{ name: 'Errors', values: series.error_ratio, color: tints.danger }],
  },
  {
    title: 'Latency',
    format: formatDuration,
    linesOf: (series) =>
      (['p50', 'p95', 'p99'] as const).map((name, index) => ({
        name,
        values: series[`${name}_ms`],
        color: seriesColor(index),
      })),
  },
];

export function ServicePage({ service }: { service: string }): ReactNode {
  const [stream] = useUrlParam('stream');
  const params = { ...useTimeRange().params, stream };
  const list = useApi<ServiceList>('/api/v1/services', params);
  const trends = useTrends({ ...params, service });
  const href = useHref();
  const actions = (
    <>
      <Link to={href('/traces', { service, stream })} className={buttonClass()}>
        <ChartNoAxesGantt size={14} /> Traces
      </Link>
      <Link to={href('/logs', { service })} className={buttonClass()}>
        <ScrollText size={14} /> Logs
      </Link>
      <TimePicker />
    </>
  );
  return (
    <Page
      title={service}
      parent={{ title: 'Overview', href: href('/services', { stream }) }}
      actions={actions}
    >
      <Loaded query={list}>
        {({ services }) => {
          const found = services.find(({ name }) => name === service);
          if (!found)
            return <Empty title="This service has no spans in this time range">Try a longer one.</Empty>;
          return (
            <>
              <Totals service={found} />
              <TrafficCharts query={trends} charts={charts} />
              <div className="grid @5xl:grid-cols-2 items-start gap-4">
                <FailedTraces service={service} params={params} />
                <div className="flex min-w-0 flex-col gap-4">
                  <Operations service={service} params={params} />
                  <Calls service={service} params={params} />
                </div>
              </div>
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}

function Totals({ service }: { service: Service }): ReactNode {
  const errors = <span className={healthText[healthOf(service)]}>{formatPercent(service.error_ratio)}</span>;
  return (
    <Figures
      figures={[
        {
          label: 'Requests',
          value: formatRate(service.request_rate),
          note: plural(service.request_count, 'request'),
        },
        { label: 'Errors', value: errors, note: plural(service.error_count, 'failure') },
        {
          label: 'Median',
          value: formatDuration(service.p50_ms),
          note: `${formatDuration(service.avg_ms)} on average`,
        },
        { label: 'p95', value: formatDuration(service.p95_ms) },
        { label: 'p99', value: formatDuration(service.p99_ms) },
      ]}
    />
  );
}
