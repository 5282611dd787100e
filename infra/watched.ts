import { Metric } from 'aws-cdk-lib/aws-cloudwatch';
import { metricDimension, metricNamespace } from '../shared/aws/metric-names.ts';
import type { Monitor } from '../shared/monitor.ts';
import type { Functions } from './functions.ts';
import type { Gateway } from './gateway.ts';
import type { WorkQueue } from './work-queue.ts';

/** What the alarms and the dashboard look at. */
export interface Watched {
  readonly deploymentName: string;
  readonly gateway: Gateway;
  readonly functions: Functions;
  readonly batches: WorkQueue;
  readonly jobs: WorkQueue;
}

/** One of the counters that the functions publish. */
export function counter({ deploymentName }: Watched, metricName: Parameters<Monitor['count']>[0]): Metric {
  return new Metric({
    namespace: metricNamespace,
    metricName,
    dimensionsMap: { [metricDimension]: deploymentName },
    statistic: 'Sum',
  });
}
