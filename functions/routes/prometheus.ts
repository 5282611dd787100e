import type { PrometheusOptions } from '../../shared/prometheus/prometheus-service.ts';
import type { Route } from '../http/router.ts';

const byGetOrForm = [
  'query',
  'query_range',
  'query_exemplars',
  'series',
  'labels',
  'label/{name}/values',
] as const;
const byGet = ['metadata', 'rules', 'status/buildinfo', 'status/flags'] as const;

export type Endpoint = (typeof byGetOrForm | typeof byGet)[number];

/** Prometheus's HTTP API for queries. Remote write is among the routes that take telemetry. */
export function prometheusRoutes(options: PrometheusOptions): Route[] {
  let loading: Promise<Record<Endpoint, Route['handle']>> | undefined;
  const route = (method: Route['method'], endpoint: Endpoint): Route => ({
    method,
    path: `/prometheus/api/v1/${endpoint}`,
    access: 'read',
    async handle(context) {
      // Loaded on first use, so that no other route waits for PromQL's grammar.
      loading ??= import('./prometheus-answers.ts').then((module) => module.prometheusAnswers(options));
      return (await loading)[endpoint](context);
    },
  });
  return [
    ...[...byGetOrForm, ...byGet].map((endpoint) => route('GET', endpoint)),
    ...byGetOrForm.map((endpoint) => route('POST', endpoint)),
  ];
}
