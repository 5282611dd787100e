import * as z from 'zod';
import { histogramSchema } from '../../shared/explore/schemas.ts';
import * as schemas from '../../shared/traces/trace-schemas.ts';
import { fieldOperations } from './fields.ts';
import type { Subject } from './operation.ts';

const hint = 'A range is not needed. It says where to look, and is widened to hold the trace.';

export const traceSubject: Subject = {
  name: 'Traces',
  description: 'Search in traces, and read them whole.',
  operations: {
    'GET /api/v1/traces': {
      id: 'searchTraces',
      summary: 'A page of the traces that match',
      description:
        'One span must start in the range and pass `q`, `service`, `operation`, `model_id` and `attribute`.',
      query: schemas.tracesQuerySchema,
      responses: { 200: schemas.tracePageSchema },
    },
    'GET /api/v1/traces/{trace_id}': {
      id: 'getTrace',
      summary: "A trace's summary",
      description: hint,
      query: schemas.traceQuerySchema,
      responses: { 200: schemas.traceSchema },
    },
    'GET /api/v1/traces/{trace_id}/spans': {
      id: 'listSpans',
      summary: "A trace's spans, by start",
      description: hint,
      query: schemas.spansQuerySchema,
      responses: { 200: z.array(schemas.spanSchema) },
    },
    'GET /api/v1/traces/histogram': {
      id: 'getSpanHistogram',
      summary: 'Count the spans that match, over time',
      query: schemas.spanHistogramQuerySchema,
      responses: { 200: histogramSchema },
    },
    ...fieldOperations('traces', 'Span', schemas.spanValuesQuerySchema),
  },
};
