import type { IngestDependencies } from '../../shared/ingest/ingestor.ts';
import type { Route } from '../http/router.ts';
import { firehoseRoutes } from './firehose.ts';
import { jsonIngestRoutes } from './json-ingest.ts';
import { lokiPushRoutes } from './loki-push.ts';
import { otlpRoutes } from './otlp.ts';
import { remoteWriteRoutes } from './remote-write.ts';

/** Every route that takes telemetry. On AWS the ingest function serves these, and the api function the rest. */
export function ingestRoutes(dependencies: IngestDependencies): Route[] {
  return [otlpRoutes, jsonIngestRoutes, firehoseRoutes, lokiPushRoutes, remoteWriteRoutes].flatMap((routes) =>
    routes(dependencies),
  );
}
