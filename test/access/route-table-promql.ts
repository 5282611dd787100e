import type { Expectation } from './route-table.ts';

const paths = [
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
];

export const promqlTable: Record<string, Expectation> = Object.fromEntries(
  paths.flatMap((path) => {
    const query = path === 'query' ? 'query=count_over_time({app="a"}[1m])' : 'query={app="a"}';
    const sample = (stream: string) => ({
      headers: { 'x-p-stream': stream },
      query,
      values: { name: 'app' },
    });
    return ['GET', 'POST'].map((method) => [`${method} /loki/api/v1/${path}`, ['read', 200, sample]]);
  }),
);
