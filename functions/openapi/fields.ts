import type * as z from 'zod';
import { fieldListSchema, fieldsQuerySchema, fieldValuesSchema } from '../../shared/explore/schemas.ts';
import type { Signal } from '../../shared/table/built-in-columns.ts';
import type { Subject } from './operation.ts';

/** The routes that each signal has for completion and facets. */
export function fieldOperations(
  signal: Signal,
  row: 'Log' | 'Span' | 'Point',
  values: z.ZodObject,
): Subject['operations'] {
  return {
    [`GET /api/v1/${signal}/fields`]: {
      id: `list${row}Fields`,
      summary: 'The fields that a search can name',
      query: fieldsQuerySchema,
      responses: { 200: fieldListSchema },
    },
    [`GET /api/v1/${signal}/values`]: {
      id: `list${row}Values`,
      summary: `The most frequent values of fields, among the ${row.toLowerCase()}s that match`,
      query: values,
      responses: { 200: fieldValuesSchema },
    },
  };
}
