import type { Monitor } from '../../shared/monitor.ts';
import type { QueryService } from '../../shared/query/query-service.ts';
import type { QueueAdmin, QueueSender } from '../../shared/queue/queue.ts';
import type { ObjectStore } from '../../shared/store/object-store.ts';
import type { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import type { Tables } from '../../shared/table/tables.ts';
import type { JobResult, UpkeepJob } from '../../shared/upkeep/job.ts';
import type { Route } from '../http/router.ts';
import { healthRoutes } from './health.ts';
import { pipelineRoutes } from './pipeline.ts';
import { queryRoutes } from './query.ts';
import { upkeepRoutes } from './upkeep.ts';

/** What the local server and the api function each provide in their own way. */
export interface ApiServices {
  readonly store: ObjectStore;
  readonly streams: StreamRegistry;
  readonly tables: Tables;
  readonly queries: QueryService;
  readonly queue: QueueAdmin & QueueSender;
  readonly monitor: Monitor;
  /** Resolves to the job's result, or to undefined when it was only queued. */
  submit(job: UpkeepJob): Promise<JobResult | undefined>;
}

/** Every route but those that take telemetry. */
export function apiRoutes(services: ApiServices): Route[] {
  return [
    ...healthRoutes(),
    ...queryRoutes(services.queries),
    ...pipelineRoutes(services),
    ...upkeepRoutes(services),
  ];
}
