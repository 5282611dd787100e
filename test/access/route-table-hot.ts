import type { Expectation } from './route-table.ts';

const BUDGET = '/api/v1/logstream/{stream}/hottier';

export const hotTable: Record<string, Expectation> = {
  'POST /api/v1/query/explain': ['query', 200, (stream) => ({ body: { sql: `SELECT 1 FROM ${stream}` } })],
  [`GET ${BUDGET}`]: ['read', 404],
  [`PUT ${BUDGET}`]: ['streamAdmin', 200, () => ({ body: { size: '1 GiB' } })],
  [`DELETE ${BUDGET}`]: ['streamAdmin', 200],
  'GET /api/v1/hottier': ['globalAdmin', 200],
};
