import { upkeepLimits } from '../limits.ts';
import { assumed, deployment } from './assumptions.ts';
import type { Measurements } from './measurements.ts';
import { athenaPrice, prices } from './prices.ts';
import { type Activity, DAY_SECONDS, type Usage, usageOf, type Workload } from './usage.ts';

/** Dollars a month, without the free tier. It is spelt as `lakelet cost --json` prints it. */
export interface Bill {
  readonly gb_per_day: number;
  readonly request_kb: number;
  readonly lakelet: {
    readonly gateway: number;
    readonly ingest: number;
    readonly queue: number;
    readonly writer: number;
    readonly upkeep: number;
    readonly s3_requests: number;
    readonly s3_storage: number;
    readonly queries: number;
    readonly monitoring: number;
    readonly secret: number;
    readonly total: number;
  };
  /** The same bytes and queries in CloudWatch Logs. */
  readonly cloudwatch: {
    readonly ingestion: number;
    readonly storage: number;
    readonly queries: number;
    readonly total: number;
  };
  /** The mean number of instances that run at once. */
  readonly concurrency: { readonly ingest: number; readonly writer: number; readonly maintenance: number };
}

const MONTH_SECONDS = assumed.daysPerMonth * DAY_SECONDS;
/** SQS's limit on the messages of one call. */
const MESSAGES_PER_CALL = 10;

const millionsAMonth = (perSecond: number): number => (perSecond * MONTH_SECONDS) / 1e6;

/** For a month in which retention is already deleting as much as arrives. */
export function billOf(workload: Workload, measured: Measurements): Bill {
  const usage = usageOf(workload, measured);
  const { ingest, writer, maintenance, api } = usage;
  const keptGb = (usage.tableBytes * workload.retentionDays * DAY_SECONDS) / 1e9;
  const replacedGb = (usage.replacedBytes * upkeepLimits.fileGraceMs) / 1000 / 1e9;
  const queries = api.invocations * MONTH_SECONDS;
  const scannedBytes = usage.tableBytes * assumed.query.hours * 3600;
  const { cloudWatch } = prices;
  return {
    gb_per_day: workload.gbPerDay,
    request_kb: workload.gbPerDay > 0 ? usage.request.otlpBytes / 1000 : 0,
    lakelet: withTotal({
      gateway: gatewayPrice(usage),
      ingest: lambdaPrice('ingest', ingest),
      queue: queuePrice(usage),
      writer: lambdaPrice('writer', writer),
      upkeep: lambdaPrice('maintenance', maintenance),
      s3_requests: requestsPrice(ingest) + requestsPrice(writer) + requestsPrice(maintenance),
      s3_storage: (keptGb + replacedGb) * prices.s3.perGbMonth,
      queries: queries * athenaPrice(scannedBytes) + lambdaPrice('api', api) + requestsPrice(api),
      monitoring: monitoringPrice(usage),
      secret: deployment.secrets * prices.secretsManager.perSecretMonth,
    }),
    cloudwatch: withTotal({
      ingestion: workload.gbPerDay * assumed.daysPerMonth * cloudWatch.perGbIngested,
      storage: keptGb * cloudWatch.perGbMonth,
      queries: queries * ((workload.gbPerDay * assumed.query.hours) / 24) * cloudWatch.perGbScanned,
    }),
    concurrency: { ingest: ingest.seconds, writer: writer.seconds, maintenance: maintenance.seconds },
  };
}

function gatewayPrice({ ingest, api, request }: Usage): number {
  const { perMillion, firstTierMillions, perLaterMillion, meteredBytes } = prices.httpApi;
  const millions = millionsAMonth(
    ingest.invocations * Math.ceil(request.sentBytes / meteredBytes) + api.invocations,
  );
  const later = Math.max(0, millions - firstTierMillions);
  return (millions - later) * perMillion + later * perLaterMillion;
}

function lambdaPrice(name: keyof typeof deployment.memoryMb, { invocations, seconds }: Activity): number {
  const { perMillionCalls, perGbSecond, perDiskGbSecond } = prices.lambda;
  const perSecond =
    (deployment.memoryMb[name] * perGbSecond + deployment.extraDiskMb[name] * perDiskGbSecond) / 1024;
  return millionsAMonth(invocations) * perMillionCalls + seconds * MONTH_SECONDS * perSecond;
}

/** A message is metered as it is sent and as it is received, which on a quiet queue is one at a time. */
function queuePrice({ messages, request, writer }: Usage): number {
  const pieces = messages * Math.ceil(request.messageBytes / prices.sqs.meteredBytes);
  const deletes =
    writer.invocations && writer.invocations * Math.ceil(messages / writer.invocations / MESSAGES_PER_CALL);
  const polls = (deployment.polledQueues * assumed.pollsPerMinute) / 60;
  return millionsAMonth(2 * pieces + deletes + polls) * prices.sqs.perMillion;
}

function requestsPrice({ gets, puts }: Activity): number {
  return ((gets * prices.s3.perThousandGets + puts * prices.s3.perThousandPuts) * MONTH_SECONDS) / 1000;
}

/** Logs are kept for a month, and a metric is billed only while it gets values. */
function monitoringPrice({ ingest, writer, maintenance, api }: Usage): number {
  const { perAlarmMetricMonth, perGbIngested, perGbMonth, perMetricMonth } = prices.cloudWatch;
  const invocations = ingest.invocations + writer.invocations + maintenance.invocations + api.invocations;
  const logGb = (invocations * MONTH_SECONDS * assumed.logBytesPerInvocation) / 1e9;
  return (
    deployment.alarmMetrics * perAlarmMetricMonth +
    (ingest.invocations > 0 ? assumed.customMetrics * perMetricMonth : 0) +
    logGb * (perGbIngested + perGbMonth)
  );
}

function withTotal<T extends Record<string, number>>(items: T): T & { total: number } {
  return { ...items, total: Object.values(items).reduce((sum, dollars) => sum + dollars, 0) };
}
