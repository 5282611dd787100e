import * as z from 'zod';
import { explanationSchema } from '../../shared/query/encode-explanation.ts';
import { budgetBodySchema, budgetSchema, cacheSchema } from '../routes/hot-tier.ts';
import { queryBodySchema } from '../routes/query.ts';
import type { Subject } from './operation.ts';

export const hotTierSubject: Subject = {
  name: 'Hot tier',
  description: 'Where a query would run, and the cache of table files.',
  operations: {
    'POST /api/v1/query/explain': {
      id: 'explainQuery',
      summary: 'Where a query would run, what it would read, and its price',
      description: 'It takes the body of a query, and runs nothing.',
      body: queryBodySchema,
      responses: { 200: explanationSchema },
    },
    'GET /api/v1/logstream/{stream}/hottier': {
      id: 'getHotTierBudget',
      summary: "A stream's budget, and how much of it is used",
      responses: { 200: budgetSchema },
    },
    'PUT /api/v1/logstream/{stream}/hottier': {
      id: 'setHotTierBudget',
      summary: 'Set how much of a stream is prefetched and kept',
      body: budgetBodySchema,
      responses: { 200: budgetSchema },
    },
    'DELETE /api/v1/logstream/{stream}/hottier': {
      id: 'deleteHotTierBudget',
      summary: "Remove a stream's budget",
      responses: { 200: z.object({ stream: z.string(), status: z.literal('deleted') }) },
    },
    'GET /api/v1/hottier': {
      id: 'getHotTier',
      summary: 'The size and counters of the cache of the process that answers',
      responses: { 200: cacheSchema },
    },
  },
};
