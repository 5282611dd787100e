interface Period {
  readonly startMs: number;
  readonly endMs: number;
}

const MAX_POINTS = 120;
const DAY = 86_400;
const MIN_RATE_WINDOW = 300;
const steps = [5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];

/** The seconds that a point of a chart covers. From an hour on it is whole minutes, which aggregates can answer. */
export function stepOf({ startMs, endMs }: Period): number {
  const least = (endMs - startMs) / 1000 / MAX_POINTS;
  return steps.find((step) => step > least) ?? Math.ceil(least / DAY) * DAY;
}

/** The multiples of the step in the period, so that points stay put as "now" moves. The end, if there is none. */
export function stepTimes(period: Period): number[] {
  const stepMs = stepOf(period) * 1000;
  const first = Math.ceil(period.startMs / stepMs) * stepMs;
  const length = Math.floor((period.endMs - first) / stepMs) + 1;
  return length > 0 ? Array.from({ length }, (_, index) => first + index * stepMs) : [period.endMs];
}

/** Writes out the durations that Grafana's users know, in PromQL or LogQL. Quoted text stays as it is. */
export function expandIntervals(query: string, period: Period): string {
  const step = stepOf(period);
  const seconds: Readonly<Record<string, number>> = {
    interval: step,
    rate_interval: Math.max(step, MIN_RATE_WINDOW),
    range: Math.ceil((period.endMs - period.startMs) / 1000),
  };
  return query.replace(
    /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]*`|#.*|\$__(interval|rate_interval|range)\b/g,
    (text, name?: string) => (name ? `${seconds[name]}s` : text),
  );
}
