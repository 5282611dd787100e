import * as z from 'zod';
import {
  lokiDetectionSchema,
  lokiInstantSchema,
  lokiRangeSchema,
  lokiScopeSchema,
  lokiSeriesSchema,
  lokiVolumeSchema,
} from '../routes/loki-query-parameters.ts';
import type { Operation, RouteName, Subject } from './operation.ts';

const labels = z.record(z.string(), z.string()).meta({ id: 'LokiLabels' });
const sample = z.tuple([z.number(), z.string()]).meta({ id: 'LokiSample' });
const texts = z.array(z.string());
const stats = z.object({});

const entry = z.union([
  z.tuple([z.string(), z.string()]),
  z.tuple([
    z.string(),
    z.string(),
    z.object({ structuredMetadata: labels.optional(), parsed: labels.optional() }),
  ]),
]);

const result = z
  .union([
    z.object({
      resultType: z.literal('streams'),
      encodingFlags: texts.optional(),
      result: z.array(z.object({ stream: labels, values: z.array(entry) })),
      stats,
    }),
    z.object({
      resultType: z.literal('matrix'),
      result: z.array(z.object({ metric: labels, values: z.array(sample) })),
      stats,
    }),
    z.object({
      resultType: z.literal('vector'),
      result: z.array(z.object({ metric: labels, value: sample })),
      stats,
    }),
    z.object({ resultType: z.literal('scalar'), result: sample, stats }),
  ])
  .meta({ id: 'LokiResult' });

const field = z.object({
  label: z.string(),
  type: z.string(),
  cardinality: z.int(),
  parsers: texts.nullable(),
});

const headers = z.object({
  'X-P-Stream': z.string().optional().describe('A stream of logs or JSON events. By default, `logs`.'),
  'X-Loki-Response-Encoding-Flags': z
    .string()
    .optional()
    .describe('With `categorize-labels`, metadata and parsed labels come with each line.'),
});

function success(data: z.ZodType): z.ZodType {
  return z.object({ status: z.literal('success'), data, warnings: texts.optional() });
}

const endpoints: readonly [
  path: string,
  id: string,
  summary: string,
  query: z.ZodObject,
  answer: z.ZodType,
][] = [
  ['query', 'queryLogql', 'Evaluate a metric query at one time', lokiInstantSchema, success(result)],
  [
    'query_range',
    'queryLogqlRange',
    'Read lines, or evaluate a metric query at each step',
    lokiRangeSchema,
    success(result),
  ],
  ['labels', 'listLokiLabels', 'List label names', lokiScopeSchema, success(texts)],
  ['label/{name}/values', 'listLokiLabelValues', "List a label's values", lokiScopeSchema, success(texts)],
  ['series', 'listLokiSeries', 'List sets of labels', lokiSeriesSchema, success(z.array(labels))],
  [
    'index/stats',
    'getLokiStats',
    'Count streams, lines and bytes',
    lokiScopeSchema,
    z.object({ streams: z.int(), chunks: z.int(), entries: z.int(), bytes: z.int() }),
  ],
  ['index/volume', 'getLokiVolume', 'Add up the bytes of lines by label', lokiVolumeSchema, success(result)],
  [
    'index/volume_range',
    'getLokiVolumeRange',
    'Add up the bytes of lines at each step',
    lokiVolumeSchema,
    success(result),
  ],
  [
    'detected_labels',
    'detectLokiLabels',
    'Count the values of each label',
    lokiScopeSchema,
    z.object({ detectedLabels: z.array(field.pick({ label: true, cardinality: true })) }),
  ],
  [
    'detected_fields',
    'detectLokiFields',
    'List the fields of the newest lines',
    lokiDetectionSchema,
    z.object({ fields: z.array(field), limit: z.int() }),
  ],
  [
    'detected_field/{name}/values',
    'detectLokiFieldValues',
    "List a field's values in the newest lines",
    lokiDetectionSchema,
    z.object({ values: texts, limit: z.int() }),
  ],
];

export const lokiSubject: Subject = {
  name: 'Loki',
  description: 'The query API of Loki.',
  operations: Object.fromEntries(
    endpoints.flatMap(([path, id, summary, query, answer]): [RouteName, Operation][] => {
      const common = { summary, headers, responses: { 200: answer }, failure: { 'text/plain': z.string() } };
      return [
        [`GET /loki/api/v1/${path}`, { ...common, id, query }],
        [
          `POST /loki/api/v1/${path}`,
          { ...common, id: `${id}ByForm`, body: { 'application/x-www-form-urlencoded': query } },
        ],
      ];
    }),
  ),
};
