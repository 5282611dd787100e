import clsx from 'clsx';
import type { ReactNode } from 'react';
import type { ServiceSeries, Traffic } from '../../../shared/services/service-schemas.ts';
import { tints } from '../../charts/colors.ts';
import { Sparkline } from '../../charts/sparkline.tsx';
import type { Column } from '../../components/table.tsx';
import { formatDuration, formatPercent, formatRate } from '../../format/numbers.ts';
import { healthOf, healthText } from './traffic.ts';

type Series = ServiceSeries['series'][number];

/** Rate, errors and latency, each beside its trend where `seriesOf` knows it. */
export function trafficColumns<Row extends Traffic>(
  seriesOf?: (row: Row) => Series | undefined,
): Column<Row>[] {
  const withTrend = (
    row: Row,
    name: Exclude<keyof Series, 'name'>,
    color: string,
    text: ReactNode,
  ): ReactNode => (
    <span className="flex items-center justify-end gap-2">
      {seriesOf && (
        <span className="@max-4xl:hidden">
          <Sparkline values={seriesOf(row)?.[name]} color={color} />
        </span>
      )}
      <span className="min-w-14">{text}</span>
    </span>
  );
  const errors = (row: Row): ReactNode => (
    <span className={clsx(healthText[healthOf(row)], row.error_count === 0 ? 'text-faint' : 'font-medium')}>
      {formatPercent(row.error_ratio)}
    </span>
  );
  const latency = (name: 'p50' | 'p99'): Column<Row> => ({
    title: name,
    isNumber: true,
    className: 'text-soft @max-2xl:hidden',
    cell: (row) => formatDuration(row[`${name}_ms`]),
    sortBy: (row) => row[`${name}_ms`],
  });
  return [
    {
      title: 'Requests',
      isNumber: true,
      cell: (row) => withTrend(row, 'request_rate', tints.main, formatRate(row.request_rate)),
      sortBy: (row) => row.request_rate,
    },
    {
      title: 'Errors',
      isNumber: true,
      cell: (row) =>
        withTrend(row, 'error_ratio', row.error_count > 0 ? tints.danger : tints.muted, errors(row)),
      sortBy: (row) => row.error_ratio,
    },
    latency('p50'),
    {
      title: 'p95',
      isNumber: true,
      cell: (row) => withTrend(row, 'p95_ms', tints.muted, formatDuration(row.p95_ms)),
      sortBy: (row) => row.p95_ms,
    },
    latency('p99'),
  ];
}
