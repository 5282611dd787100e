import type * as z from 'zod';
import { nsOfMs } from '../../shared/explore/durations.ts';
import { openSource, type Source, type SourceServices } from '../../shared/explore/source.ts';
import { logqlLimits, queryLimits } from '../../shared/limits.ts';
import { readLabelValues, readStreams, readVolume, type Scope } from '../../shared/logql/describe-streams.ts';
import { type DetectedField, detectFields } from '../../shared/logql/detect-fields.ts';
import { logSamples } from '../../shared/logql/log-samples.ts';
import { parseLogQuery, parseLogql } from '../../shared/logql/parse.ts';
import { readEntries } from '../../shared/logql/read-entries.ts';
import { streamsJson } from '../../shared/logql/streams-json.ts';
import { invalidQuery } from '../../shared/promql/errors.ts';
import { compareText, sortByLabels } from '../../shared/promql/labels.ts';
import { instantQuery, type QueryValue, rangeQuery, stepsOf } from '../../shared/promql/query.ts';
import { labelsJson, resultFields } from '../../shared/promql/result-json.ts';
import { type EngineName, queryCancelled, queryTimedOut } from '../../shared/query/query-engine.ts';
import { type HttpResponse, jsonResponse } from '../http/messages.ts';
import type { RouteContext } from '../http/router.ts';
import type { LokiEndpoint } from './loki-query.ts';
import {
  lokiDetectionSchema,
  lokiInstantSchema,
  lokiRangeSchema,
  lokiScopeSchema,
  lokiSeriesSchema,
  lokiVolumeSchema,
  rangeOf,
  stepMsOf,
} from './loki-query-parameters.ts';
import { readParameters } from './prometheus-parameters.ts';
import { callerOf } from './query.ts';

interface Call {
  readonly context: RouteContext;
  /** Aborts when the caller has left or the time is up. */
  readonly signal: AbortSignal;
  read<Schema extends z.ZodObject>(schema: Schema): Promise<z.output<Schema>>;
  open(engine: EngineName | undefined): Promise<Source>;
}

export async function answerLoki(
  endpoint: LokiEndpoint,
  services: SourceServices,
  context: RouteContext,
): Promise<HttpResponse> {
  const { request } = context;
  const timeout = AbortSignal.timeout(queryLimits.maxWaitMs);
  const signal = AbortSignal.any([request.signal, timeout]);
  const stream = request.headers['x-p-stream'] || undefined;
  const open = (engine: EngineName | undefined): Promise<Source> =>
    openSource(services, { ...callerOf(context), signal }, 'logs', { stream, engine });
  try {
    return await answers[endpoint]({
      context,
      signal,
      open,
      read: (schema) => readParameters(request, schema),
    });
  } catch (error) {
    if (timeout.aborted) throw queryTimedOut(queryLimits.maxWaitMs);
    throw signal.aborted ? queryCancelled() : error;
  }
}

const answers: Readonly<Record<LokiEndpoint, (call: Call) => Promise<HttpResponse>>> = {
  async query({ read, open, signal }) {
    const { query: text, time = nsOfMs(Date.now()), engine } = await read(lokiInstantSchema);
    const query = parseLogql(text);
    if (!('expression' in query))
      throw invalidQuery('A log query needs a range of time: send it to query_range.');
    const source = logSamples(await open(engine), query.samplings, signal);
    return resultOf(await instantQuery(query.expression, msOf(time), { source, signal }));
  },

  async query_range({ read, open, signal, context }) {
    const parameters = await read(lokiRangeSchema);
    const { direction, interval: intervalNs, engine } = parameters;
    const query = parseLogql(parameters.query);
    const range = rangeOf(parameters);
    if ('expression' in query) {
      const steps = {
        startMs: msOf(range.start),
        endMs: msOf(range.end),
        stepMs: stepMsOf(range, parameters.step),
      };
      const source = logSamples(await open(engine), query.samplings, signal);
      return resultOf(await rangeQuery(query.expression, steps, { source, signal }));
    }
    const limit = parameters.limit || logqlLimits.defaultLines;
    if (limit > logqlLimits.maxLines) throw invalidQuery(`"limit" can be at most ${logqlLimits.maxLines}.`);
    const entries = await readEntries(await open(engine), query, {
      range,
      direction,
      limit,
      intervalNs,
      signal,
    });
    const categorizes =
      context.request.headers['x-loki-response-encoding-flags']?.includes(CATEGORIZE) ?? false;
    // Grafana reads the answer as a stream, and needs the flags before the result.
    const flags = categorizes ? `"encodingFlags":["${CATEGORIZE}"],` : '';
    return success(
      `{"resultType":"streams",${flags}"result":${streamsJson(entries, categorizes)},"stats":{}}`,
    );
  },

  async labels(call) {
    const values = await readLabelValues(await labelScopeOf(call));
    return success(JSON.stringify([...values.keys()].sort()));
  },

  async 'label/{name}/values'(call) {
    const name = call.context.param('name');
    const values = await readLabelValues(await labelScopeOf(call), [name]);
    return success(JSON.stringify([...(values.get(name) ?? [])].sort()));
  },

  async series({ read, open, signal }) {
    const parameters = await read(lokiSeriesSchema);
    const selectors = [...parameters['match[]'], ...parameters.match];
    const queries = selectors.length > 0 ? selectors.map((text) => parseLogQuery(text)) : [parseLogQuery()];
    const range = rangeOf(parameters, logqlLimits.defaultLabelsSinceMs);
    const source = await open(parameters.engine);
    const streams = [];
    for (const query of queries) streams.push(await readStreams({ source, query, range, signal }));
    return success(
      `[${[...new Set(sortByLabels(streams.flat()).map(({ labels }) => labelsJson(labels)))].join(',')}]`,
    );
  },

  async 'index/stats'(call) {
    const streams = await readStreams(await scopeOf(call, await call.read(lokiScopeSchema)), {
      countsBytes: true,
    });
    const total = (part: 'lines' | 'bytes'): number => streams.reduce((sum, stream) => sum + stream[part], 0);
    return jsonResponse({
      streams: streams.length,
      chunks: 0,
      entries: total('lines'),
      bytes: total('bytes'),
    });
  },

  'index/volume': (call) => volumeOf(call, 'vector'),
  'index/volume_range': (call) => volumeOf(call, 'matrix'),

  async detected_labels(call) {
    const values = [...(await readLabelValues(await labelScopeOf(call)))].sort(([a], [b]) =>
      compareText(a, b),
    );
    return jsonResponse({
      detectedLabels: values.map(([label, { size }]) => ({ label, cardinality: size })),
    });
  },

  async detected_fields(call) {
    const { fields, limit } = await detectionOf(call);
    const described = fields.slice(0, limit).map(({ label, type, values, parsers }) => ({
      label,
      type,
      cardinality: values.size,
      parsers: parsers.size > 0 ? [...parsers].sort() : null,
    }));
    return jsonResponse({ fields: described, limit });
  },

  async 'detected_field/{name}/values'(call) {
    const { fields, limit } = await detectionOf(call);
    const field = fields.find(({ label }) => label === call.context.param('name'));
    return jsonResponse({ values: [...(field?.values ?? [])].sort().slice(0, limit), limit });
  },
};

const CATEGORIZE = 'categorize-labels';

function msOf(ns: bigint): number {
  return Number(ns / 1_000_000n);
}

function success(data: string, warnings: readonly string[] = []): HttpResponse {
  const rest = warnings.length > 0 ? `,"warnings":${JSON.stringify(warnings)}` : '';
  return { ...jsonResponse(null), body: `{"status":"success","data":${data}${rest}}` };
}

function resultOf(result: QueryValue & { warnings?: readonly string[] }): HttpResponse {
  return success(`{${resultFields(result)},"stats":{}}`, result.warnings);
}

async function scopeOf(
  { open, signal }: Call,
  parameters: z.output<typeof lokiScopeSchema>,
  defaultSinceMs?: number,
): Promise<Scope> {
  const [query, range] = [parseLogQuery(parameters.query), rangeOf(parameters, defaultSinceMs)];
  return { query, range, signal, source: await open(parameters.engine) };
}

async function labelScopeOf(call: Call): Promise<Scope> {
  return scopeOf(call, await call.read(lokiScopeSchema), logqlLimits.defaultLabelsSinceMs);
}

async function volumeOf(call: Call, type: 'vector' | 'matrix'): Promise<HttpResponse> {
  const parameters = await call.read(lokiVolumeSchema);
  const scope = await scopeOf(call, parameters);
  const { start, end } = scope.range;
  const stepMs = stepMsOf(scope.range, parameters.step);
  const steps = type === 'matrix' ? stepsOf({ startMs: msOf(start), endMs: msOf(end), stepMs }) : undefined;
  const targetLabels = parameters.targetLabels?.split(',').map((name) => name.trim());
  const series = await readVolume(scope, {
    ...parameters,
    targetLabels,
    stepNs: steps && nsOfMs(steps.stepMs),
  });
  return resultOf({ type, series });
}

async function detectionOf(call: Call): Promise<{ fields: DetectedField[]; limit: number }> {
  const parameters = await call.read(lokiDetectionSchema);
  const { source, query, ...scope } = await scopeOf(call, parameters);
  const entries = await readEntries(source, query, {
    ...scope,
    direction: 'backward',
    limit: parameters.line_limit,
  });
  return { fields: detectFields(entries), limit: parameters.limit };
}
