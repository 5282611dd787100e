import * as z from 'zod';
import * as schemas from '../../shared/jaeger/jaeger-schemas.ts';
import type { Operation, Subject } from './operation.ts';

const errors = z
  .array(z.object({ code: z.int(), msg: z.string(), traceID: z.string().optional() }))
  .nullable();
const envelope = z.object({ total: z.int(), limit: z.int(), offset: z.int(), errors });
const firstFailure = envelope.extend({ data: z.null() }).meta({ id: 'JaegerError' });
const v3Failure = z
  .object({ error: z.object({ httpCode: z.int(), message: z.string() }) })
  .meta({ id: 'JaegerV3Error' });

const otlp = z.object({
  result: z.object({ resourceSpans: z.array(z.looseObject({})).describe('OTLP/JSON.') }),
});

/** A refused key gets plain text. */
const orText = (failure: z.ZodType): Operation['failure'] => ({
  'application/json': failure,
  'text/plain': z.string(),
});

function first(id: string, summary: string, query: z.ZodObject, item: z.ZodType): Operation {
  const responses = { 200: envelope.extend({ data: z.array(item) }) };
  return { id, summary, query, responses, failure: orText(firstFailure) };
}

function v3(id: string, summary: string, query: z.ZodObject, answer: z.ZodType): Operation {
  return { id, summary, query, responses: { 200: answer }, failure: orText(v3Failure) };
}

export const jaegerSubject: Subject = {
  name: 'Jaeger',
  description: "The query API of Jaeger, for its UI and for Grafana's data source.",
  operations: {
    'GET /jaeger/api/services': first(
      'jaegerServices',
      'List the services',
      schemas.namesQuerySchema,
      z.string(),
    ),
    'GET /jaeger/api/services/{service}/operations': first(
      'jaegerOperationNames',
      "List a service's operations",
      schemas.namesQuerySchema,
      z.string(),
    ),
    'GET /jaeger/api/operations': first(
      'jaegerOperations',
      "List a service's operations with their kinds",
      schemas.operationsQuerySchema,
      schemas.jaegerOperationSchema,
    ),
    'GET /jaeger/api/traces': first(
      'jaegerSearch',
      'Find traces',
      schemas.searchQuerySchema,
      schemas.jaegerTraceSchema,
    ),
    'GET /jaeger/api/traces/{trace_id}': first(
      'jaegerTrace',
      'Read a trace',
      schemas.traceQuerySchema,
      schemas.jaegerTraceSchema,
    ),
    'GET /jaeger/api/dependencies': first(
      'jaegerDependencies',
      'Which service calls which',
      schemas.dependenciesQuerySchema,
      z.object({ parent: z.string(), child: z.string(), callCount: z.int() }),
    ),
    'GET /jaeger/api/v3/services': v3(
      'jaegerV3Services',
      'List the services',
      schemas.namesQuerySchema,
      z.object({ services: z.array(z.string()) }),
    ),
    'GET /jaeger/api/v3/operations': v3(
      'jaegerV3Operations',
      "List a service's operations with their kinds",
      schemas.operationsQuerySchema,
      z.object({ operations: z.array(schemas.jaegerOperationSchema) }),
    ),
    'GET /jaeger/api/v3/traces': v3('jaegerV3Search', 'Find traces', schemas.v3SearchQuerySchema, otlp),
    'GET /jaeger/api/v3/trace-summaries': v3(
      'jaegerV3Summaries',
      'Find traces, and give their summaries',
      schemas.v3SearchQuerySchema,
      z.object({ summaries: z.array(schemas.jaegerSummarySchema) }),
    ),
    'GET /jaeger/api/v3/traces/{trace_id}': v3(
      'jaegerV3Trace',
      'Read a trace',
      schemas.v3TraceQuerySchema,
      otlp,
    ),
  },
};
