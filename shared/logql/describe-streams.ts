import type { Interval } from '../explore/row-times.ts';
import type { Source } from '../explore/source.ts';
import { promqlLimits } from '../limits.ts';
import { tooMany } from '../promql/errors.ts';
import { Groups } from '../promql/groups.ts';
import { type Labels, only, sortByLabels } from '../promql/labels.ts';
import type { Series } from '../promql/series-source.ts';
import type { LogQuery } from './plan-scan.ts';
import { readTallies } from './read-tallies.ts';

/** The lines that a request about streams is about. */
export interface Scope {
  readonly source: Source;
  readonly query: LogQuery;
  readonly range: Interval;
  readonly signal?: AbortSignal;
}

export interface StreamTotals {
  readonly labels: Labels;
  lines: number;
  bytes: number;
}

/** Each set of stream labels, or of those among them that are named, with its lines. */
export async function readStreams(
  { source, query, ...request }: Scope,
  { names, countsBytes }: { names?: readonly string[]; countsBytes?: boolean } = {},
): Promise<StreamTotals[]> {
  const streams = new Groups<StreamTotals>(
    (labels) => (names ? only(labels, names) : labels),
    (labels) => ({ labels, lines: 0, bytes: 0 }),
  );
  const wanted = names ? { labels: names } : { stream: true };
  await readTallies(source, query, { ...request, wanted, countsBytes }, ({ entry, lines, bytes }) => {
    const stream = streams.of(entry.stream);
    stream.lines += lines;
    stream.bytes += bytes;
  });
  return sortByLabels([...streams.values()]);
}

/** The values that each stream label has. */
export async function readLabelValues(
  scope: Scope,
  names?: readonly string[],
): Promise<Map<string, Set<string>>> {
  const values = new Map<string, Set<string>>();
  for (const { labels } of await readStreams(scope, { names }))
    for (const [name, value] of labels) values.set(name, (values.get(name) ?? new Set<string>()).add(value));
  return values;
}

export interface VolumeRequest {
  readonly targetLabels?: readonly string[];
  /** By the labels' values, or by their names alone. */
  readonly aggregateBy: 'series' | 'labels';
  readonly limit: number;
  /** With none, the whole range is one step. */
  readonly stepNs?: bigint;
}

/** Bytes of lines in each step, dated at its end. The largest series come first. */
export async function readVolume(
  { source, query, range, signal }: Scope,
  { targetLabels, aggregateBy, limit, stepNs = range.end - range.start }: VolumeRequest,
): Promise<Series[]> {
  const matched =
    aggregateBy === 'series' && query.matchers.length > 0
      ? query.matchers.map(({ name }) => name)
      : undefined;
  const names = targetLabels ?? matched;
  const volumes = new Groups(
    (labels) => labels,
    (labels) => ({ labels, total: 0, steps: new Map<number, number>() }),
  );
  const buckets = { originNs: range.start - 1n, widthNs: stepNs };
  const wanted = names ? { labels: names } : { stream: true };
  let samples = 0;
  await readTallies(
    source,
    query,
    { range, signal, wanted, buckets, countsBytes: true },
    ({ entry, bucket, bytes }) => {
      if (targetLabels?.some((name) => !entry.stream.has(name))) return;
      const labels = names ? only(entry.stream, names) : entry.stream;
      const keys =
        aggregateBy === 'series' ? [labels] : [...labels.keys()].map((name) => new Map([[name, '']]));
      for (const volume of keys.map((key) => volumes.of(key))) {
        if (!volume.steps.has(bucket) && ++samples > promqlLimits.maxSamples)
          throw tooMany('samples', promqlLimits.maxSamples);
        volume.total += bytes;
        volume.steps.set(bucket, (volume.steps.get(bucket) ?? 0) + bytes);
      }
    },
  );
  const largest = sortByLabels([...volumes.values()]).sort((a, b) => b.total - a.total);
  const endMs = Number(range.end / 1_000_000n);
  return largest.slice(0, limit).map(({ labels, steps }) => {
    const order = Float64Array.from(steps.keys()).sort();
    const times = order.map((step) =>
      Math.min(endMs, Number((range.start + BigInt(step + 1) * stepNs) / 1_000_000n)),
    );
    return { labels, times, values: order.map((step) => steps.get(step) ?? 0) };
  });
}
