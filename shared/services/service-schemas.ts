import * as z from 'zod';
import { periodSchema, rangeParameters, stepParameter, timelineSchema } from '../explore/schemas.ts';

export const servicesQuerySchema = z.strictObject(rangeParameters);

export const serviceSeriesQuerySchema = servicesQuerySchema.extend({
  service: z.array(z.string()).max(100).optional().describe('May repeat. By default, every service.'),
  operation: z.string().optional(),
  step: stepParameter,
});
export type ServiceSeriesQuery = z.output<typeof serviceSeriesQuerySchema>;

const trafficSchema = z.object({
  request_count: z.int(),
  error_count: z.int(),
  request_rate: z.number().describe('Per second.'),
  error_ratio: z.number().describe('From 0 to 1.'),
  avg_ms: z.number(),
  p50_ms: z.number(),
  p95_ms: z.number(),
  p99_ms: z.number(),
});
export type Traffic = z.infer<typeof trafficSchema>;

export const serviceSchema = z
  .object({
    name: z.string().nullable(),
    span_count: z.int().describe('All its spans, requests or not.'),
    ...trafficSchema.shape,
  })
  .meta({
    id: 'Service',
    description:
      'Its requests are its server, consumer and root spans, or all its spans if it has none of those.',
  });
export type Service = z.infer<typeof serviceSchema>;

export const serviceListSchema = periodSchema
  .extend({ services: z.array(serviceSchema).describe('The busiest first.') })
  .meta({ id: 'ServiceList' });
export type ServiceList = z.infer<typeof serviceListSchema>;

export const operationSchema = z
  .object({ name: z.string(), span_kind: z.string(), ...trafficSchema.shape })
  .meta({ id: 'Operation', description: 'Each of its spans counts as a request.' });

export const operationListSchema = periodSchema
  .extend({ operations: z.array(operationSchema).describe('The busiest first.') })
  .meta({ id: 'OperationList' });
export type OperationList = z.infer<typeof operationListSchema>;

const orGaps = z.array(z.number().nullable()).describe('Null for a step with no request.');

export const serviceSeriesSchema = timelineSchema
  .extend({
    series: z.array(
      z.object({
        name: z.string().nullable(),
        request_count: z.array(z.int()),
        error_count: z.array(z.int()),
        request_rate: z.array(z.number()),
        error_ratio: orGaps,
        avg_ms: orGaps,
        p50_ms: orGaps,
        p95_ms: orGaps,
        p99_ms: orGaps,
      }),
    ),
  })
  .meta({ id: 'ServiceSeries' });
export type ServiceSeries = z.infer<typeof serviceSeriesSchema>;

export const dependencySchema = z
  .object({ source: z.string(), target: z.string(), ...trafficSchema.shape })
  .meta({
    id: 'Dependency',
    description: "Its requests are the target's spans whose parent is the source's.",
  });
export type Dependency = z.infer<typeof dependencySchema>;

export const dependencyListSchema = periodSchema
  .extend({ dependencies: z.array(dependencySchema).describe('The busiest first.') })
  .meta({ id: 'DependencyList' });
export type DependencyList = z.infer<typeof dependencyListSchema>;
