import { RequestError } from '../../shared/errors.ts';
import { bucketsOf } from '../../shared/promql/histogram-estimates.ts';
import { formatLabels } from '../../shared/promql/labels.ts';
import { numberLiteral, stringLiteral } from '../../shared/promql/literals.ts';
import { parsePromql } from '../../shared/promql/parse.ts';
import { instantQuery, type QueryResult, rangeQuery } from '../../shared/promql/query.ts';
import { memorySource } from '../promql/memory-source.ts';
import { parseLine } from './promqltest-notation.ts';
import { Storage } from './promqltest-storage.ts';

export interface Outcome {
  readonly line: number;
  readonly query: string;
  /** Whether the query read a native histogram. */
  readonly isNative: boolean;
  readonly skipped?: string;
  readonly failure?: string;
}

/** What Prometheus 3.14 keeps behind a feature flag. It is listed here, so that refusing anything else fails. */
const EXPERIMENTAL = new RegExp(
  [
    /\b(limitk|limit_ratio|info|mad_over_time|sort_by_label(_desc)?|ts_of_\w+|histogram_quantiles)\s*(\(|by|without)/,
    /\b(double_exponential_smoothing|start_timestamp|fill(_left|_right)?)\s*\(/,
    /\b(anchored|smoothed)\b/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'i',
);
/** These are stable after `@` and in durations, and experimental as functions. */
const FUNCTIONS_OF_THE_QUERY = /experimental function (start|end|step|range)\(|function (min_of|max_of)\(/;

/** Runs a script of `load`, `clear` and `eval` commands. The texts of errors and annotations are not compared. */
export async function runScript(script: string): Promise<Outcome[]> {
  const outcomes = [];
  let storage = new Storage();
  for (const { line, command, body } of commandsOf(script)) {
    const load = /^load(_with_nhcb)?\s+(\S+)/.exec(command);
    if (command === 'clear') storage = new Storage();
    else if (!load) outcomes.push({ line, ...(await runCase(command, body, storage)) });
    else {
      storage.load(body.map(parseLine), msOf(load[2]));
      if (load[1]) storage.loadAsNative(body.map(parseLine), msOf(load[2]));
    }
  }
  return outcomes;
}

function commandsOf(script: string) {
  const commands = [];
  for (const [index, raw] of script.split('\n').entries()) {
    const text = raw.trim();
    if (/^(load(_with_nhcb)?\s|eval\w*\s|clear$)/.test(text))
      commands.push({ line: index + 1, command: text, body: [] });
    else if (text && !text.startsWith('#')) commands.at(-1).body.push(text);
  }
  return commands;
}

function msOf(text: string): number {
  return Math.round(numberLiteral(text) * 1000);
}

async function runCase(command: string, body: string[], storage: Storage) {
  const [, mode, at, from, to, step, query] =
    /^eval_?(\w*)\s+(?:instant\s+at\s+(\S+)|range\s+from\s+(\S+)\s+to\s+(\S+)\s+step\s+(\S+))\s+(.*)$/.exec(
      command,
    );
  const expects = [mode, ...body.map((line) => /^expect\s+(\w+)/.exec(line)?.[1])];
  const stored = memorySource(storage.all());
  let [isNative, hasStartTimes] = [false, false];
  const source = {
    async select(selection) {
      const series = await stored.select(selection);
      isNative ||= series.some(({ histograms }) => histograms?.some(Boolean));
      const started = storage.withStartTimes.map(formatLabels);
      hasStartTimes ||= series.some(({ labels }) => started.includes(formatLabels(labels)));
      return series;
    },
  };
  const range = { startMs: msOf(at ?? from), endMs: msOf(at ?? to), stepMs: msOf(step ?? '60') };
  let failure;
  try {
    const expression = parsePromql(query);
    const result = await (at
      ? instantQuery(expression, range.startMs, { source })
      : rangeQuery(expression, range, { source }));
    failure = expects.includes('fail') ? 'It did not fail' : differenceOf(result, body, expects, range);
    if (
      at &&
      !failure &&
      ['vector', 'scalar'].includes(result.type) &&
      !/\b(start|end|step|range)\(/i.test(query)
    )
      failure = await differenceInRange(expression, range.startMs, stored, body);
  } catch (error) {
    if (!(error instanceof RequestError)) throw new Error(`${query} crashed`, { cause: error });
    if (error.code === 'unsupported_query') {
      if (EXPERIMENTAL.test(query) || FUNCTIONS_OF_THE_QUERY.test(error.message))
        return { query, isNative, skipped: 'experimental syntax' };
    }
    if (!expects.includes('fail') || error.code === 'unsupported_query') failure = error.message;
  }
  if (hasStartTimes) return { query, isNative, skipped: 'experimental start times' };
  return { query, isNative, failure };
}

/** An instant query must give the same as the middle step of a range query. */
async function differenceInRange(expression, timeMs, source, body) {
  const range = { startMs: timeMs - 60_000, endMs: timeMs + 60_000, stepMs: 60_000 };
  const result = await rangeQuery(expression, range, { source });
  const middle = rowsOf(result)
    .map(({ labels, samples }) => ({ labels, samples: samples.filter(([time]) => time === timeMs) }))
    .filter(({ samples }) => samples.length > 0);
  const difference = differenceOfRows(middle, expectedRows(body, { startMs: timeMs, stepMs: 0 }), false);
  return difference && `In a range query: ${difference}`;
}

function differenceOf(result: QueryResult, body: string[], expects: string[], range): string | undefined {
  return differenceOfValues(result, body, expects, range) ?? differenceOfAnnotations(result, expects);
}

function differenceOfAnnotations(result: QueryResult, expects: string[]): string | undefined {
  for (const [kind, found] of Object.entries({ warn: result.warnings, info: result.infos })) {
    if (expects.includes(kind) && found.length === 0) return `No ${kind}`;
    if (expects.includes(`no_${kind}`) && found.length > 0) return `Unexpected ${kind}: ${found}`;
  }
  return undefined;
}

function differenceOfValues(
  result: QueryResult,
  body: string[],
  expects: string[],
  range,
): string | undefined {
  if (result.type === 'string') {
    const expected = stringLiteral(body[0].replace(/^expect\s+string\s+/, ''));
    return result.value === expected ? undefined : `Got the string ${result.value}`;
  }
  const [, from, step] = /^expect range vector from (\S+) to \S+ step (\S+)/m.exec(body.join('\n')) ?? [];
  const steps = from ? { startMs: msOf(from), stepMs: msOf(step) } : range;
  return differenceOfRows(rowsOf(result), expectedRows(body, steps), expects.includes('ordered'));
}

function rowsOf(result) {
  if (result.type === 'scalar') return [{ labels: '{}', samples: [[result.timeMs, result.value]] }];
  return result.series.map(({ labels, times, values, histograms }) => ({
    labels: formatLabels(labels),
    samples: [...times].map((time, index) => [time, histograms?.[index] ?? values[index]]),
  }));
}

function expectedRows(body: string[], { startMs, stepMs }) {
  return body
    .filter((line) => !/^expect(ed_\w+)?\s/.test(line))
    .map(parseLine)
    .map(({ labels, points }) => ({
      labels: formatLabels(labels),
      samples: points.flatMap((point, index) =>
        point === undefined ? [] : [[startMs + index * stepMs, point]],
      ),
    }))
    .filter(({ samples }) => samples.length > 0);
}

function differenceOfRows(actual, expected, isOrdered: boolean): string | undefined {
  const [got, wanted] = [actual, expected].map((rows) =>
    (isOrdered ? rows : rows.toSorted((a, b) => (a.labels < b.labels ? -1 : 1))).flatMap(
      ({ labels, samples }) => [
        labels,
        ...samples.flatMap(([time, sample]) => [`@${time}`, ...numbersOf(sample)]),
      ],
    ),
  );
  if (got.length === wanted.length && got.every((value, index) => isClose(value, wanted[index])))
    return undefined;
  return `Got ${got.join(' ')} for ${wanted.join(' ')}`;
}

function numbersOf(sample) {
  if (typeof sample === 'number') return [sample];
  const buckets = bucketsOf(sample).flatMap(({ lower, upper, count }) => [lower, upper, count]);
  return ['histogram', sample.schema, sample.count, sample.sum, ...buckets];
}

function isClose(a, b): boolean {
  if (a === b || Object.is(a, b)) return true;
  return Math.abs(a - b) / Math.min(Math.abs(a) + Math.abs(b), Number.MAX_VALUE) < 1e-6;
}
