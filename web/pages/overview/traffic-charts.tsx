import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useMemo } from 'react';
import type { ServiceSeries } from '../../../shared/services/service-schemas.ts';
import { TimeChart } from '../../charts/time-chart.tsx';
import type { Line } from '../../charts/time-plot.ts';
import { Panel } from '../../components/layout.tsx';
import { Empty, Loaded } from '../../components/states.tsx';
import type { NumberFormat } from '../../format/numbers.ts';

export interface TrafficChart {
  readonly title: string;
  readonly format: NumberFormat;
  readonly kind?: 'area';
  linesOf(series: ServiceSeries['series'][number]): Line[];
}

/** Charts side by side, of one answer. */
export function TrafficCharts(props: {
  query: UseQueryResult<ServiceSeries>;
  charts: readonly TrafficChart[];
}): ReactNode {
  return (
    <div className="grid @4xl:grid-cols-3 @xl:grid-cols-2 gap-4 @xl:@max-4xl:*:first:col-span-2">
      {props.charts.map((chart) => (
        <Panel key={chart.title} title={chart.title}>
          <Loaded
            query={props.query}
            loadingClass="h-36"
            empty={({ series }) => series.length === 0 && <Empty title="No requests" />}
          >
            {(answer) => <Chart answer={answer} chart={chart} />}
          </Loaded>
        </Panel>
      ))}
    </div>
  );
}

function Chart({ answer, chart }: { answer: ServiceSeries; chart: TrafficChart }): ReactNode {
  const times = useMemo(() => answer.times.map(Date.parse), [answer]);
  const lines = useMemo(() => answer.series.flatMap(chart.linesOf), [answer, chart]);
  const { title, format, kind } = chart;
  return (
    <TimeChart
      label={`${title} over time`}
      {...{ times, lines, format, kind }}
      height={144}
      hasLegend={answer.series.length === 1 && lines.length > 1}
    />
  );
}
