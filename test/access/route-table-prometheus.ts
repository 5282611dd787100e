import type { Expectation } from './route-table.ts';

const BASE = '/prometheus/api/v1';

const reads = (query = ''): Expectation => [
  'read',
  200,
  (stream) => ({ headers: { 'x-p-stream': stream }, query, values: { name: 'job' } }),
];

const byGetOrPost = {
  query: 'query=up',
  query_range: 'query=up&start=0&end=60&step=15',
  query_exemplars: 'query=up',
  series: 'match[]=up',
  labels: '',
  'label/{name}/values': '',
};

export const prometheusTable: Record<string, Expectation> = {
  ...Object.fromEntries(
    Object.entries(byGetOrPost).flatMap(([path, query]) =>
      ['GET', 'POST'].map((method) => [`${method} ${BASE}/${path}`, reads(query)]),
    ),
  ),
  [`GET ${BASE}/metadata`]: reads(),
  [`GET ${BASE}/rules`]: ['read', 200],
  [`GET ${BASE}/status/buildinfo`]: ['read', 200],
  [`GET ${BASE}/status/flags`]: ['read', 200],
};
