import type { Histogram } from '../promql/histogram.ts';
import { combine } from '../promql/histogram-math.ts';
import { compareText } from '../promql/labels.ts';
import type { Series } from '../promql/series-source.ts';
import type { Period } from './series-table.ts';

export type Samples = Pick<Series, 'times' | 'values' | 'histograms' | 'stale'>;

export const noSamples: Samples = { times: new Float64Array(), values: new Float64Array() };

export function staleMarkers(times: readonly number[]): Samples {
  const { length } = times;
  const values = new Float64Array(length).fill(Number.NaN);
  return { times: Float64Array.from(times), values, stale: new Uint8Array(length).fill(1) };
}

/** Views of the samples in a period. They are in order of time. */
export function within(samples: Samples, { fromMs, toMs }: Period): Samples {
  const { times, values, histograms, stale } = samples;
  const [start, end] = [countBefore(times, fromMs), countBefore(times, toMs + 1)];
  if (start === 0 && end === times.length) return samples;
  return {
    times: times.subarray(start, end),
    values: values.subarray(start, end),
    histograms: histograms?.slice(start, end),
    stale: stale?.subarray(start, end),
  };
}

function countBefore(times: Float64Array, time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[middle]! < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Samples in any order, as a series with one to a millisecond. The result depends on nothing but which samples
 * there are: deltas add up, from the least, and of any others the greatest counts.
 */
export function resolved(pieces: readonly Samples[], isDelta: boolean): Samples {
  const all = concatenated(pieces.filter(({ times }) => times.length > 0));
  const { times, values, histograms, stale } = all;
  if (isAscending(times)) return all;

  const order = Array.from(times.keys()).sort((a, b) => times[a]! - times[b]! || compareSamples(all, a, b));
  const merged = emptyLike(all, order.length);
  let last = -1;
  for (const index of order) {
    const isRepeat = last >= 0 && merged.times[last] === times[index];
    if (!isRepeat) last++;
    const adds = isRepeat && isDelta && !merged.stale?.[last];
    merged.times[last] = times[index]!;
    merged.values[last] = adds ? merged.values[last]! + values[index]! : values[index]!;
    if (merged.stale) merged.stale[last] = stale![index]!;
    if (merged.histograms) {
      const [sum, histogram] = [merged.histograms[last], histograms![index]];
      merged.histograms[last] = adds && sum && histogram ? added(sum, histogram) : histogram;
    }
  }
  return {
    times: merged.times.subarray(0, last + 1),
    values: merged.values.subarray(0, last + 1),
    histograms: merged.histograms?.slice(0, last + 1),
    stale: merged.stale?.subarray(0, last + 1),
  };
}

/** Only OTLP has deltas, and any two of its exponential histograms have buckets in common. */
function added(a: Histogram, b: Histogram): Histogram | undefined {
  return combine([a, b], () => 1, { warn() {}, inform() {} });
}

function isAscending(times: Float64Array): boolean {
  for (let index = 1; index < times.length; index++) if (times[index - 1]! >= times[index]!) return false;
  return true;
}

/** From the least: a stale marker, NaN, the other numbers, and histograms by their counts. */
function compareSamples({ values, histograms, stale }: Samples, a: number, b: number): number {
  const rank = (index: number): number =>
    stale?.[index] ? 0 : histograms?.[index] ? 3 : Number.isNaN(values[index]) ? 1 : 2;
  const [first, second] = [histograms?.[a], histograms?.[b]];
  if (first && second)
    return first.count - second.count || compareText(JSON.stringify(first), JSON.stringify(second));
  // Only their reciprocals tell the two zeros apart.
  return rank(a) - rank(b) || values[a]! - values[b]! || 1 / values[a]! - 1 / values[b]! || 0;
}

function concatenated(pieces: readonly Samples[]): Samples {
  if (pieces.length <= 1) return pieces[0] ?? noSamples;
  const all = emptyLike(
    {
      histograms: pieces.find((it) => it.histograms)?.histograms,
      stale: pieces.find((it) => it.stale)?.stale,
    },
    pieces.reduce((length, { times }) => length + times.length, 0),
  );
  let offset = 0;
  for (const { times, values, histograms = [], stale } of pieces) {
    all.times.set(times, offset);
    all.values.set(values, offset);
    if (stale) all.stale!.set(stale, offset);
    for (const [index, histogram] of histograms.entries()) all.histograms![offset + index] = histogram;
    offset += times.length;
  }
  return all;
}

function emptyLike(
  { histograms, stale }: Pick<Samples, 'histograms' | 'stale'>,
  length: number,
): Samples & { readonly histograms?: (Histogram | undefined)[] } {
  return {
    times: new Float64Array(length),
    values: new Float64Array(length),
    histograms: histograms && new Array<Histogram | undefined>(length).fill(undefined),
    stale: stale && new Uint8Array(length),
  };
}

const HISTOGRAM_BYTES = 256;

/** Roughly the memory that they hold on to. */
export function bytesOf({ times, values, histograms = [] }: Samples): number {
  return histograms.reduce(
    (bytes, it) =>
      bytes + (it ? HISTOGRAM_BYTES + 8 * (it.positive.counts.length + it.negative.counts.length) : 0),
    times.buffer.byteLength + values.buffer.byteLength,
  );
}
