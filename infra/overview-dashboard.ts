import {
  AlarmStatusWidget,
  Dashboard,
  GraphWidget,
  type IAlarm,
  type IMetric,
} from 'aws-cdk-lib/aws-cloudwatch';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { counter, type Watched } from './watched.ts';

/** Follows the data from the gateway to the tables. It is free only up to 50 metrics. */
export class OverviewDashboard extends Dashboard {
  constructor(scope: Construct, id: string, watched: Watched, alarms: readonly IAlarm[]) {
    super(scope, id);
    const { requests, clientErrors, serverErrors, latency } = watched.gateway.metrics;
    const { queue, deadLetters } = watched.batches;
    const { ingest, writer, api, maintenance, tail } = watched.functions;
    const perFunction = (metric: (fn: IFunction, label: string) => IMetric): IMetric[] =>
      Object.entries({ ingest, writer, api, maintenance, tail }).map(([label, fn]) => metric(fn, label));

    this.addWidgets(new AlarmStatusWidget({ title: 'Alarms', alarms: [...alarms], width: 24, height: 2 }));
    this.addWidgets(
      graph('Requests', [requests, clientErrors, serverErrors]),
      graph('Request latency, p99', [latency]),
      graph('Rows', [counter(watched, 'RowsWritten'), counter(watched, 'RecordsRejected')]),
    );
    this.addWidgets(
      graph('Batches', [
        queue.metricApproximateNumberOfMessagesVisible({ label: 'waiting' }),
        deadLetters.metricApproximateNumberOfMessagesVisible({ label: 'dead letters' }),
      ]),
      graph('Age of the oldest batch', [queue.metricApproximateAgeOfOldestMessage()]),
      graph('Faults', [counter(watched, 'Faults')]),
    );
    this.addWidgets(
      graph(
        'Duration, p99',
        perFunction((fn, label) => fn.metricDuration({ label, statistic: 'p99' })),
      ),
      graph(
        'Crashes',
        perFunction((fn, label) => fn.metricErrors({ label })),
      ),
      graph(
        'Throttles',
        perFunction((fn, label) => fn.metricThrottles({ label })),
      ),
    );
  }
}

function graph(title: string, left: IMetric[]): GraphWidget {
  return new GraphWidget({ title, left, width: 8, leftYAxis: { min: 0 } });
}
