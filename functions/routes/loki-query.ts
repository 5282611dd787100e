import type { SourceServices } from '../../shared/explore/source.ts';
import type { Route } from '../http/router.ts';

export const lokiEndpoints = [
  'query',
  'query_range',
  'labels',
  'label/{name}/values',
  'series',
  'index/stats',
  'index/volume',
  'index/volume_range',
  'detected_labels',
  'detected_fields',
  'detected_field/{name}/values',
] as const;

export type LokiEndpoint = (typeof lokiEndpoints)[number];

/** Loki's HTTP API for queries, by GET or by a form. Its push API is among the routes that take telemetry. */
export function lokiQueryRoutes(services: SourceServices): Route[] {
  return lokiEndpoints.flatMap((endpoint) =>
    (['GET', 'POST'] as const).map(
      (method): Route => ({
        method,
        path: `/loki/api/v1/${endpoint}`,
        access: 'read',
        // Loaded on first use, so that no other route waits for LogQL's grammar.
        handle: async (context) =>
          (await import('./loki-query-answers.ts')).answerLoki(endpoint, services, context),
      }),
    ),
  );
}
