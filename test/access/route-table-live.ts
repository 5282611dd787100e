import type { Expectation } from './route-table.ts';

export const liveTable: Record<string, Expectation> = {
  'GET /api/v1/tail': ['read', 200, (stream) => ({ query: `channel=logs:*&stream=${stream}&follow=false` })],
  'GET /api/v1/tail/info': ['read', 200],
  'GET /loki/api/v1/tail': ['read', 400],
  'POST /api/v1/query/stream': ['query', 200, (stream) => ({ body: { sql: `SELECT * FROM ${stream}` } })],
};
