import { RequestError } from '../errors.ts';
import { nsOfMs } from '../explore/durations.ts';
import { bounded } from '../explore/row-times.ts';
import type { Source } from '../explore/source.ts';
import { promqlLimits } from '../limits.ts';
import { tooMany } from '../promql/errors.ts';
import { Groups } from '../promql/groups.ts';
import { formatLabels, type Labels, only, without } from '../promql/labels.ts';
import type { Selection, Series, SeriesSource } from '../promql/series-source.ts';
import { type Entry, ERROR, ERROR_DETAILS } from './entry.ts';
import type { Sampling, Samplings } from './parse-range.ts';
import { readTallies } from './read-tallies.ts';

/** The values that a series had at each time, in nanoseconds or in buckets, and how often. */
type Counts = Map<bigint | number, Map<number, number>>;

/** Gives the evaluator the samples of each log query in a metric query. */
export function logSamples(source: Source, samplings: Samplings, signal?: AbortSignal): SeriesSource {
  return {
    select(selection) {
      const sampling = samplings.get(selection.matchers);
      if (!sampling) throw new Error('A selector of a metric query has no log query.');
      return readSamples(source, sampling, selection, signal);
    },
  };
}

/** Every window is made of whole buckets, so a sample can be dated at its bucket's end. */
async function readSamples(
  source: Source,
  sampling: Sampling,
  { hints, toMs, maxSamples }: Selection,
  signal: AbortSignal | undefined,
): Promise<Series[]> {
  const { query, measure } = sampling;
  const { steps, windowMs, rangeFunction = '' } = hints;
  const originMs = steps.startMs - windowMs;
  const widthMs = greatestCommonDivisor(windowMs, steps.stepMs);
  const isOrdered = ['first_over_time', 'last_over_time', 'rate'].includes(rangeFunction);
  const isSummed = rangeFunction === 'sum_over_time' && measure !== 'values';
  const repeats = !isOrdered && !/^(sum|min|max|absent)_/.test(rangeFunction);
  const grouping = rangeFunction === 'absent_over_time' ? { keeps: true, labels: [] } : sampling.grouping;
  const dropped = [...(grouping?.labels ?? []), sampling.unwrapped ?? ''];
  const groups = new Groups(
    (labels) => withoutEmpty(grouping?.keeps ? only(labels, grouping.labels) : without(labels, dropped)),
    (labels): { labels: Labels; counts: Counts } => ({ labels, counts: new Map() }),
  );
  let samples = 0;
  const request = {
    range: bounded({ start: nsOfMs(originMs) + 1n, end: nsOfMs(toMs) + 1n }),
    wanted: { time: isOrdered, labels: grouping?.keeps ? grouping.labels : ('all' as const) },
    countsBytes: measure === 'bytes',
    buckets: { originNs: nsOfMs(originMs), widthNs: nsOfMs(widthMs) },
    signal,
  };
  await readTallies(source, query, request, ({ entry, bucket, lines, bytes }) => {
    if (steps.stepMs > windowMs && (bucket * widthMs) % steps.stepMs >= windowMs) return;
    refuseError(entry);
    if (measure === 'values' && entry.value === undefined) return;
    const { counts } = groups.of(entry.labels);
    const time = isOrdered ? entry.timeNs : bucket;
    const values = counts.get(time) ?? new Map<number, number>();
    const value = isSummed ? 1 : (entry.value ?? 0);
    samples += repeats ? lines : Number(!values.has(value));
    if (samples > maxSamples) throw tooMany('samples', promqlLimits.maxSamples);
    counts.set(time, values.set(value, (values.get(value) ?? 0) + (measure === 'bytes' ? bytes : lines)));
  });
  const msOf = (time: bigint | number): number =>
    typeof time === 'number' ? originMs + (time + 1) * widthMs : Number((time + 999_999n) / 1_000_000n);
  return [...groups.values()].map(({ labels, counts }) => {
    const times: number[] = [];
    const values: number[] = [];
    for (const [time, found] of [...counts].sort(([a], [b]) => (a < b ? -1 : 1))) {
      for (const [value, count] of [...found].sort(([a], [b]) => a - b)) {
        // A counter's rate needs time to pass between samples.
        if (rangeFunction === 'rate' && times.at(-1) === msOf(time)) times.length = --values.length;
        for (let left = repeats ? count : 1; left > 0; left--) {
          times.push(msOf(time));
          values.push(rangeFunction === 'sum_over_time' ? value * count : value);
        }
      }
    }
    return { labels, times: Float64Array.from(times), values: Float64Array.from(values) };
  });
}

/** A line that could not be parsed would make the number wrong without a sign. */
function refuseError({ labels }: Entry): void {
  if (!labels.get(ERROR)) return;
  const error = formatLabels(only(labels, [ERROR, ERROR_DETAILS]));
  const message = `pipeline error: a line has ${error}. Leave such lines out with | __error__="", or count them with | drop __error__.`;
  throw new RequestError(400, 'pipeline_error', message);
}

function withoutEmpty(labels: Labels): Labels {
  return new Map([...labels].filter(([, value]) => value !== ''));
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
