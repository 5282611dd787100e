import type { IngestDependencies } from '../../shared/ingest/ingestor.ts';
import type { Route } from '../http/router.ts';
import { jsonIngestRoutes } from './json-ingest.ts';
import { otlpRoutes } from './otlp.ts';

/** Every route that takes telemetry. On AWS the ingest function serves these, and the api function the rest. */
export function ingestRoutes(dependencies: IngestDependencies): Route[] {
  return [...otlpRoutes(dependencies), ...jsonIngestRoutes(dependencies)];
}
