import type { ApiKeys } from '../../shared/auth/api-keys.ts';
import type { ScratchOptions } from '../../shared/duckdb/file-source.ts';
import type { HotTier } from '../../shared/hot-tier/hot-tier.ts';
import type { Monitor } from '../../shared/monitor.ts';
import type { QueryService } from '../../shared/query/query-service.ts';
import type { QueueAdmin, QueueSender } from '../../shared/queue/queue.ts';
import type { ObjectStore } from '../../shared/store/object-store.ts';
import type { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import type { Tables } from '../../shared/table/tables.ts';
import type { JobResult, UpkeepJob } from '../../shared/upkeep/job.ts';
import type { Route } from '../http/router.ts';
import { countsRoutes } from './counts.ts';
import { transferRoutes } from './export.ts';
import { healthRoutes } from './health.ts';
import { hotTierRoutes } from './hot-tier.ts';
import { jaegerRoutes } from './jaeger.ts';
import { keyRoutes } from './keys.ts';
import { logRoutes } from './logs.ts';
import { lokiQueryRoutes } from './loki-query.ts';
import { metricRoutes } from './metrics.ts';
import { openApiRoutes } from './openapi.ts';
import { pipelineRoutes } from './pipeline.ts';
import { policyRoutes } from './policies.ts';
import { prometheusRoutes } from './prometheus.ts';
import { queryRoutes } from './query.ts';
import { savedRoutes } from './saved.ts';
import { serviceRoutes } from './services.ts';
import { streamSummaryRoutes } from './stream-summaries.ts';
import { streamRoutes } from './streams.ts';
import { tailRoutes } from './tail.ts';
import { traceRoutes } from './traces.ts';
import { upkeepRoutes } from './upkeep.ts';

/** What the local server and the api function each provide in their own way. */
export interface ApiServices {
  readonly store: ObjectStore;
  readonly streams: StreamRegistry;
  readonly keys: ApiKeys;
  readonly tables: Tables;
  readonly queries: QueryService;
  readonly queue: QueueAdmin & QueueSender;
  readonly monitor: Monitor;
  /** Where an export may fetch files to. */
  readonly scratch?: ScratchOptions;
  /** Absent where the store is a folder, whose files are read in place. */
  readonly hotTier?: HotTier;
  /** Where the WebSocket API is, when not on this server. */
  readonly webSocketUrl?: string;
  /** Resolves to the job's result, or to undefined when it was only queued. */
  submit(job: UpkeepJob): Promise<JobResult | undefined>;
}

/** Every route but those that take telemetry. */
export function apiRoutes(services: ApiServices): Route[] {
  return [
    ...healthRoutes(),
    ...queryRoutes(services.queries),
    ...keyRoutes(services),
    ...pipelineRoutes(services),
    ...streamRoutes(services),
    ...streamSummaryRoutes(services),
    ...countsRoutes(services),
    ...transferRoutes(services),
    ...policyRoutes(services),
    ...upkeepRoutes(services),
    ...hotTierRoutes(services),
    ...tailRoutes(services),
    ...traceRoutes(services),
    ...logRoutes(services),
    ...serviceRoutes(services),
    ...metricRoutes(services),
    ...prometheusRoutes(services),
    ...lokiQueryRoutes(services),
    ...jaegerRoutes(services),
    ...savedRoutes(services),
    ...openApiRoutes(),
  ];
}
