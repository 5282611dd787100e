import { promqlLimits } from '../limits.ts';
import { tooMany } from './errors.ts';
import { sortByLabels } from './labels.ts';
import type { Run } from './run.ts';
import type { Selection, SelectionHints, Series, Steps } from './series-source.ts';
import type { RangeSelector, Selector, Subquery } from './syntax.ts';
import { bucketsIn, checkSeriesCount, emptyTrack, FLOAT, setSample, type Vector } from './track.ts';

export type Usage = Pick<SelectionHints, 'rangeFunction' | 'aggregation'>;

function lastOf({ startMs, stepMs, count }: Steps): number {
  return startMs + stepMs * (count - 1);
}

function selectionOf(selector: Selector | RangeSelector, steps: Steps, run: Run, usage: Usage): Selection {
  const ends = run.shift(steps, selector);
  const isLatestOnly = selector.kind === 'selector';
  const windowMs = isLatestOnly ? run.lookbackMs : run.millisecondsOf(selector.range);
  const distinctEnds = lastOf(ends) === ends.startMs ? { ...ends, stepMs: windowMs, count: 1 } : ends;
  return {
    matchers: selector.matchers,
    fromMs: ends.startMs - windowMs + 1,
    toMs: lastOf(ends),
    maxSeries: promqlLimits.maxSeries,
    maxSamples: run.samplesLeft,
    hints: { steps: distinctEnds, windowMs, isLatestOnly, ...usage },
  };
}

/** Counts series against the limits, and sorts them, so that sums and ties do not depend on the source's order. */
function admit(series: readonly Series[], run: Run): Series[] {
  checkSeriesCount(series.length);
  for (const { times, histograms } of series) run.hold(times.length + bucketsIn(histograms));
  return sortByLabels(series);
}

export async function select(
  selector: Selector | RangeSelector,
  steps: Steps,
  run: Run,
  usage: Usage,
): Promise<Series[]> {
  if (steps.count === 0) return [];
  return admit(await run.source.select(selectionOf(selector, steps, run, usage)), run);
}

/** Each series' latest sample at each step, or else the time of that sample, in seconds. */
export async function* latestSamples(
  selector: Selector,
  steps: Steps,
  run: Run,
  usage: Usage,
  givesTimes = false,
): Vector {
  const { startMs, stepMs, count } = run.shift(steps, selector);
  for (const { labels, times, values, histograms, stale, isDelta } of await select(
    selector,
    steps,
    run,
    usage,
  )) {
    if (isDelta) run.sampledDeltas++;
    const track = emptyTrack(labels, count, givesTimes);
    for (let step = 0, next = 0; step < count; step++) {
      const timeMs = startMs + step * stepMs;
      while (next < times.length && times[next]! <= timeMs) next++;
      const index = next - 1;
      if (index < 0 || times[index]! <= timeMs - run.lookbackMs || stale?.[index]) continue;
      track.kinds[step] = FLOAT;
      track.values[step] = givesTimes ? times[index]! / 1000 : values[index]!;
      if (histograms?.[index] && !givesTimes) setSample(track, step, histograms[index]);
    }
    yield track;
    if (run.isDue(count + times.length)) await run.pause();
  }
}

/** The samples for which the test holds, without stale markers. */
export function filterSamples<T extends Series>(series: T, keeps: (index: number) => boolean): T {
  const kept = (_: unknown, index: number): boolean => !series.stale?.[index] && keeps(index);
  return {
    ...series,
    times: series.times.filter(kept),
    values: series.values.filter(kept),
    histograms: series.histograms && Array.from(series.histograms).filter(kept),
    stale: undefined,
  };
}

/** A subquery's own steps: the multiples of its step that lie in any of the windows. */
export function innerSteps(subquery: Subquery, steps: Steps, run: Run): Steps {
  const ends = run.shift(steps, subquery);
  const stepMs = run.millisecondsOf(subquery.step);
  const first = Math.floor((ends.startMs - run.millisecondsOf(subquery.range)) / stepMs) + 1;
  const count = steps.count === 0 ? 0 : Math.floor(lastOf(ends) / stepMs) - first + 1;
  if (count > promqlLimits.maxSubquerySteps)
    throw tooMany('steps in a subquery', promqlLimits.maxSubquerySteps);
  return { startMs: first * stepMs, stepMs, count };
}
