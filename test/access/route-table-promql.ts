import { lokiEndpoints } from '../../functions/routes/loki-query.ts';
import type { Expectation } from './route-table.ts';

export const promqlTable: Record<string, Expectation> = Object.fromEntries(
  lokiEndpoints.flatMap((path) => {
    const query = path === 'query' ? 'query=count_over_time({app="a"}[1m])' : 'query={app="a"}';
    const sample = (stream: string) => ({
      headers: { 'x-p-stream': stream },
      query,
      values: { name: 'app' },
    });
    return ['GET', 'POST'].map((method) => [`${method} /loki/api/v1/${path}`, ['read', 200, sample]]);
  }),
);
