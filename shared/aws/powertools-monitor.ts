import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import type { Context } from 'aws-lambda';
import type { LogFields, Monitor } from '../monitor.ts';
import { metricNamespace } from './metric-names.ts';

type MetricName = Parameters<Monitor['count']>[0];

/** JSON log lines, and metrics embedded in them, so that neither takes a call or a permission of its own. */
export class PowertoolsMonitor implements Monitor {
  private readonly logger = new Logger();
  private readonly metrics = new Metrics({ namespace: metricNamespace });
  private readonly counts = new Map<MetricName, number>();

  /** Marks the lines that follow with the invocation's request id. */
  begin(context: Context): void {
    this.logger.addContext(context);
  }

  info(message: string, fields: LogFields = {}): void {
    this.logger.info(message, fields);
  }

  warn(message: string, fields: LogFields = {}): void {
    this.logger.warn(message, fields);
  }

  error(message: string, fields: LogFields = {}): void {
    this.logger.error(message, fields);
  }

  /** CloudWatch bills a metric for each hour in which it gets a value, so zeros are left out. */
  count(metric: MetricName, value: number): void {
    if (value !== 0) this.counts.set(metric, (this.counts.get(metric) ?? 0) + value);
  }

  /** Must be called before an invocation returns, since Lambda then freezes the process. */
  flush(): void {
    if (this.counts.size === 0) return;
    for (const [metric, value] of this.counts) this.metrics.addMetric(metric, MetricUnit.Count, value);
    this.counts.clear();
    this.metrics.publishStoredMetrics();
  }
}
