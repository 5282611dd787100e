import { CUSTOM_SCHEMA } from '../../shared/promql/histogram.ts';
import { keyOf, type Labels, withLabel } from '../../shared/promql/labels.ts';
import { parseNumber } from '../../shared/promql/literals.ts';
import type { Series } from '../../shared/promql/series-source.ts';
import type { Line, Point } from './promqltest-notation.ts';

/** What a test script has loaded since its last `clear`. */
export class Storage {
  readonly #series = new Map<string, { labels: Labels; points: Map<number, Point> }>();
  /** Series whose samples have start times, which only an experimental flag makes Prometheus read. */
  readonly withStartTimes: Labels[] = [];

  load(lines: Line[], stepMs: number): void {
    for (const { labels, points, isStartTimes } of lines) {
      if (isStartTimes) this.withStartTimes.push(labels);
      for (const [index, point] of points.entries())
        if (point !== undefined) this.#add(labels, index * stepMs, point);
    }
  }

  /** Loads each classic histogram among the lines once more, as a native one with custom buckets. */
  loadAsNative(lines: Line[], stepMs: number): void {
    const families = new Map();
    for (const { labels, points } of lines) {
      const [, name, part] = /^(.*)_(bucket|sum|count)$/.exec(labels.get('__name__') ?? '') ?? [];
      const bound = parseNumber(labels.get('le') ?? '');
      if (!name || (part === 'bucket' && bound === undefined)) continue;
      const own = withLabel(withLabel(labels, 'le', ''), '__name__', name);
      for (const [index, point] of points.entries()) {
        if (typeof point !== 'number') continue;
        const key = `${index} ${keyOf(own)}`;
        if (!families.has(key)) families.set(key, { labels: own, index, buckets: new Map(), sum: 0 });
        const family = families.get(key);
        if (part !== 'bucket') family[part] = point;
        else if (!family.buckets.has(bound)) family.buckets.set(bound, point);
      }
    }
    for (const { labels, index, buckets, sum, count } of families.values()) {
      if (buckets.size === 0) continue;
      const bounds = [...buckets.keys()].filter((bound) => bound !== Infinity).sort((a, b) => a - b);
      const total = buckets.get(Infinity) ?? count ?? buckets.get(bounds.at(-1));
      const cumulative = [...bounds.map((bound) => buckets.get(bound)), total];
      const counts = cumulative.map((each, position) => each - (cumulative[position - 1] ?? 0));
      const rest = { zeroCount: 0, zeroThreshold: 0, negative: { offset: 0, counts: [] } };
      const positive = { offset: 0, counts };
      this.#add(labels, index * stepMs, {
        schema: CUSTOM_SCHEMA,
        count: total,
        sum,
        bounds,
        positive,
        ...rest,
      });
    }
  }

  all(): Series[] {
    return [...this.#series.values()].map(({ labels, points }) => {
      const times = Float64Array.from(points.keys()).sort();
      const samples = [...times].map((time) => points.get(time));
      const histograms = samples.map((sample) => (typeof sample === 'object' ? sample : undefined));
      return {
        labels,
        times,
        values: Float64Array.from(samples, (sample) => (typeof sample === 'number' ? sample : 0)),
        stale: Uint8Array.from(samples, (sample) => Number(sample === 'stale')),
        histograms: histograms.some(Boolean) ? histograms : undefined,
      };
    });
  }

  #add(labels: Labels, timeMs: number, point: Point): void {
    const key = keyOf(labels);
    if (!this.#series.has(key)) this.#series.set(key, { labels, points: new Map() });
    this.#series.get(key).points.set(timeMs, point);
  }
}
