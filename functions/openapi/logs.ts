import { histogramSchema } from '../../shared/explore/schemas.ts';
import * as schemas from '../../shared/logs/log-schemas.ts';
import { fieldOperations } from './fields.ts';
import type { Subject } from './operation.ts';

export const logSubject: Subject = {
  name: 'Logs',
  description: 'Search in log records and JSON events.',
  operations: {
    'GET /api/v1/logs': {
      id: 'searchLogs',
      summary: 'A page of the logs that match',
      description: 'A page of large logs may be shorter than `limit`. Go on until `next_cursor` is null.',
      query: schemas.logsQuerySchema,
      responses: { 200: schemas.logPageSchema },
    },
    'GET /api/v1/logs/context': {
      id: 'getLogContext',
      summary: 'The lines around a log',
      query: schemas.logContextQuerySchema,
      responses: { 200: schemas.logContextSchema },
    },
    'GET /api/v1/logs/histogram': {
      id: 'getLogHistogram',
      summary: 'Count the logs that match, over time',
      query: schemas.logHistogramQuerySchema,
      responses: { 200: histogramSchema },
    },
    ...fieldOperations('logs', 'Log', schemas.logValuesQuerySchema),
  },
};
