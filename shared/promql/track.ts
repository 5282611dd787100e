import { quote } from '../errors.ts';
import { promqlLimits } from '../limits.ts';
import { evaluationFailed, tooMany } from './errors.ts';
import type { Histogram } from './histogram.ts';
import { sizeOf } from './histogram-math.ts';
import { formatLabels, keyOf, type Labels, METRIC_NAME, only, without } from './labels.ts';
import type { Run } from './run.ts';
import type { Series, Steps } from './series-source.ts';
import type { Grouping } from './syntax.ts';

export const ABSENT = 0;
export const FLOAT = 1;
export const HISTOGRAM = 2;

/** One series of an instant vector, at every step. Whoever takes it from a vector may change it in place. */
export interface Track {
  labels: Labels;
  /** The name no longer describes the values. It is removed last, so that `label_replace` can still read it. */
  dropsName: boolean;
  /** `ABSENT`, `FLOAT` or `HISTOGRAM` for each step. */
  readonly kinds: Uint8Array;
  readonly values: Float64Array;
  histograms?: (Histogram | undefined)[];
}

/**
 * Tracks are made as they are asked for, so `sum(rate(x[5m]))` holds one at a time. Some may be empty, and
 * several may have the same labels, which is an error only where they meet at a step.
 */
export type Vector = AsyncIterable<Track>;

export type Sample = number | Histogram;

export function emptyTrack(labels: Labels, count: number, dropsName = false): Track {
  return { labels, dropsName, kinds: new Uint8Array(count), values: new Float64Array(count) };
}

export function fullTrack(labels: Labels, values: Float64Array): Track {
  return { labels, dropsName: false, kinds: new Uint8Array(values.length).fill(FLOAT), values };
}

export function sampleAt({ kinds, values, histograms }: Track, step: number): Sample | undefined {
  return kinds[step] === ABSENT ? undefined : kinds[step] === FLOAT ? values[step] : histograms?.[step];
}

export function setSample(track: Track, step: number, sample: Sample | undefined): void {
  if (sample === undefined) {
    track.kinds[step] = ABSENT;
  } else if (typeof sample === 'number') {
    track.kinds[step] = FLOAT;
    track.values[step] = sample;
  } else {
    track.kinds[step] = HISTOGRAM;
    track.histograms ??= new Array(track.kinds.length);
    track.histograms[step] = sample;
  }
}

export function isEmpty({ kinds }: Track): boolean {
  return !kinds.includes(FLOAT) && !kinds.includes(HISTOGRAM);
}

/** Counts a track that is kept against the limit on samples. */
export function hold(run: Run, track: Track): Track {
  run.hold(track.kinds.length + bucketsIn(track.histograms));
  return track;
}

export function bucketsIn(histograms: Series['histograms']): number {
  return histograms?.reduce((sum, histogram) => sum + (histogram ? sizeOf(histogram) : 0), 0) ?? 0;
}

export function checkSeriesCount(count: number): void {
  if (count > promqlLimits.maxSeries) throw tooMany('series', promqlLimits.maxSeries);
}

/** Removes the labels that describe the metric: its name, type and unit. */
export function withoutName(labels: Labels): Labels {
  return without(labels, [METRIC_NAME, '__type__', '__unit__']);
}

export function groupLabels(labels: Labels, { keeps, labels: names }: Grouping): Labels {
  return keeps ? only(labels, names) : without(labels, [...names, METRIC_NAME]);
}

/** Names a series in an annotation. */
export function metricOf(labels: Labels): string {
  const name = labels.get(METRIC_NAME);
  return name === undefined ? 'a series' : quote(name);
}

/** The track of a series whose samples lie on the steps. */
function trackOf(series: Series, { startMs, stepMs, count }: Steps): Track {
  const track = emptyTrack(series.labels, count);
  for (let index = 0; index < series.times.length; index++) {
    const step = count === 1 ? 0 : (series.times[index]! - startMs) / stepMs;
    setSample(track, step, series.histograms?.[index] ?? series.values[index]);
  }
  return track;
}

export interface NamedSeries extends Series {
  readonly dropsName?: boolean;
}

/** Gathers a vector's samples, in its order, and joins the tracks that have the same labels. */
export async function gather(
  vector: Vector,
  steps: Steps,
  run: Run,
  isFinal: boolean,
): Promise<NamedSeries[]> {
  const gathered = new Map<string, NamedSeries>();
  for await (const track of vector) {
    if (isEmpty(track)) continue;
    if (isFinal && track.dropsName) track.labels = withoutName(track.labels);
    const key = `${isFinal || track.dropsName}${keyOf(track.labels)}`;
    const earlier = gathered.get(key);
    const series = seriesOf(earlier ? merged(track, trackOf(earlier, steps)) : track, steps);
    run.hold(series.times.length - (earlier?.times.length ?? 0) + bucketsIn(track.histograms));
    checkSeriesCount(gathered.set(key, series).size);
  }
  return [...gathered.values()];
}

function merged(track: Track, other: Track): Track {
  for (let step = 0; step < other.kinds.length; step++) {
    if (other.kinds[step] === ABSENT) continue;
    if (track.kinds[step] !== ABSENT)
      throw evaluationFailed(
        `Two series of the result have the labels ${formatLabels(track.labels)}. Functions and operators drop the metric's name.`,
      );
    setSample(track, step, sampleAt(other, step));
  }
  return track;
}

function seriesOf(track: Track, { startMs, stepMs }: Steps): NamedSeries {
  const { labels, dropsName, kinds } = track;
  let length = 0;
  for (let step = 0; step < kinds.length; step++) if (kinds[step] !== ABSENT) length++;
  const times = new Float64Array(length);
  const values = new Float64Array(length);
  const histograms = kinds.includes(HISTOGRAM) ? new Array<Histogram | undefined>(length) : undefined;
  for (let step = 0, index = 0; index < length; step++) {
    if (kinds[step] === ABSENT) continue;
    if (histograms && kinds[step] === HISTOGRAM) histograms[index] = track.histograms?.[step];
    times[index] = startMs + step * stepMs;
    values[index++] = track.values[step]!;
  }
  return { labels, dropsName, times, values, histograms };
}
