import { tellingLabels } from './pivot.ts';
import { numberOf, type Result, type ResultColumn, type Series } from './result.ts';

type Labels = Readonly<Record<string, string>>;
type Point<T = string> = readonly [seconds: number, value: T];

interface Sampled {
  readonly metric: Labels;
  readonly value?: Point;
  readonly values?: readonly Point[];
  readonly histogram?: Point<{ count: string }>;
  readonly histograms?: readonly Point<{ count: string }>[];
}

interface Logged {
  readonly stream: Labels;
  readonly values: readonly (readonly [ns: string, line: string])[];
}

/** What the query routes of Prometheus and Loki answer. */
export interface SeriesAnswer {
  readonly data:
    | { readonly resultType: 'matrix' | 'vector'; readonly result: readonly Sampled[] }
    | { readonly resultType: 'scalar' | 'string'; readonly result: Point }
    | { readonly resultType: 'streams'; readonly result: readonly Logged[] };
  readonly warnings?: readonly string[];
  readonly infos?: readonly string[];
}

/** How many log lines are asked for. */
export const MAX_LINES = 500;

const histogramWarning =
  'Native histograms are shown by their counts. For a percentile, use histogram_quantile(0.95, …).';

const text = (name: string): ResultColumn => ({ name, type: 'varchar' });
const number = (name: string): ResultColumn => ({ name, type: 'double' });

/** `times` are the steps that were asked for. */
export function readSeriesAnswer(answer: SeriesAnswer, times: readonly number[], stepMs: number): Result {
  const { data } = answer;
  const warnings = [...(answer.warnings ?? []), ...(answer.infos ?? [])];
  switch (data.resultType) {
    case 'streams':
      return linesOf(data.result);
    case 'scalar':
    case 'string':
      return { columns: [number('value')], rows: [[data.result[1]]], warnings };
  }
  if (data.result.some(({ histogram, histograms }) => histogram ?? histograms))
    warnings.push(histogramWarning);
  const names = [...new Set(data.result.flatMap(({ metric }) => Object.keys(metric)))].sort();
  const valuesOf = (labels: Labels, of: readonly string[]): unknown[] => of.map((name) => labels[name] ?? '');
  if (data.resultType === 'vector') {
    const rows = data.result.map((one) => [
      ...valuesOf(one.metric, names),
      one.value?.[1] ?? one.histogram?.[1].count,
    ]);
    return { columns: [...names.map(text), number('value')], rows, warnings };
  }
  const series = data.result.map((sampled) => seriesOf(sampled, times));
  // Labels that all series share go last, where they do not push the numbers out of view.
  const telling = tellingLabels(series).sort();
  const shared = names.filter((name) => !telling.includes(name));
  return {
    columns: [...telling.map(text), ...['last', 'min', 'mean', 'max'].map(number), ...shared.map(text)],
    rows: series.map(({ labels, values }) => [
      ...valuesOf(labels, telling),
      ...summaryOf(values),
      ...valuesOf(labels, shared),
    ]),
    timeline: { times, series, lagMs: stepMs },
    warnings,
  };
}

function seriesOf({ metric, values = [], histograms = [] }: Sampled, times: readonly number[]): Series {
  const points = [...values, ...histograms.map(([seconds, { count }]): Point => [seconds, count])];
  const byTime = new Map(points.map(([seconds, value]) => [Math.round(seconds * 1000), numberOf(value)]));
  return { labels: metric, values: times.map((ms) => byTime.get(ms) ?? null) };
}

function summaryOf(values: Series['values']): (number | null)[] {
  const known = values.filter((value) => value !== null);
  const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
  return [known.at(-1), Math.min(...known), mean, Math.max(...known)].map(numberOf);
}

function linesOf(streams: readonly Logged[]): Result {
  const lines = streams.flatMap(({ stream, values }) =>
    values.map(([ns, line]) => ({ ns: BigInt(ns), line, stream })),
  );
  const rows = lines
    .sort((a, b) => Number(b.ns - a.ns))
    .map(({ ns, line, stream }) => [
      new Date(Number(ns / 1_000_000n)).toISOString(),
      stream.detected_level ?? '',
      stream.service_name ?? '',
      line,
      stream.trace_id ?? '',
    ]);
  return {
    columns: [{ name: 'time', type: 'timestamp' }, ...['level', 'service', 'line', 'trace_id'].map(text)],
    rows,
    warnings: rows.length < MAX_LINES ? [] : [`These are the newest ${MAX_LINES} lines.`],
  };
}
