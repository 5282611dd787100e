import {
  type Frame,
  isNumeric,
  isTime,
  numberOf,
  type Rows,
  type Series,
  type Timeline,
  textOf,
} from './result.ts';

/** Rows become a chart by their types: the first time is the axis, numbers are values, and the rest name them. */

/** More series, or more values in all, would hold the page up, and could not be read. */
const MAX_SERIES = 1000;
const MAX_VALUES = 2_000_000;
const MAX_FILLED_TIMES = 2000;

/** The label that tells the number columns of one row apart. No column can have this name. */
const COLUMN = '';

export interface Figure {
  readonly name: string;
  readonly value: number | null;
}

function rolesOf({ columns }: Rows, time: number): { numbers: number[]; labels: number[] } {
  const where = (isNumber: boolean): number[] =>
    columns.flatMap((column, index) => (index !== time && isNumeric(column) === isNumber ? index : []));
  return { numbers: where(true), labels: where(false) };
}

/** Undefined without a time and a number. Of rows with the same time and names, the last counts. */
export function timelineOf(
  table: Rows & { readonly frame?: Frame },
): (Timeline & { readonly isCut: boolean }) | undefined {
  const { columns, rows } = table;
  const time = columns.findIndex(isTime);
  const { numbers, labels } = rolesOf(table, time);
  if (time < 0 || numbers.length === 0) return undefined;
  const rowTimes = rows.map((row) => Date.parse(textOf(row[time])));
  const times = withEmptyBins(
    [...new Set(rowTimes.filter(Number.isFinite))].sort((a, b) => a - b),
    table.frame,
  );
  const places = new Map(times.map((ms, index) => [ms, index]));
  const room = Math.min(MAX_SERIES, MAX_VALUES / times.length);
  const found = new Map<string, Series & { values: (number | null)[] }>();
  let isCut = false;
  for (const [index, row] of rows.entries()) {
    const place = places.get(rowTimes[index] ?? Number.NaN);
    if (place === undefined) continue;
    const names = labels.map((at) => [columns[at]?.name, textOf(row[at])]);
    for (const at of numbers) {
      const key = JSON.stringify([at, names]);
      if (!found.has(key) && found.size < room) {
        const own = Object.fromEntries([...names, [COLUMN, columns[at]?.name]]);
        found.set(key, { labels: own, values: times.map(() => null) });
      }
      const series = found.get(key);
      if (series) series.values[place] = numberOf(row[at]);
      else isCut = true;
    }
  }
  return { times, series: [...found.values()], lagMs: 0, isCut };
}

/** `GROUP BY` leaves out a bin that has no row, which a chart must show as a gap. Other times stay as they are. */
function withEmptyBins(times: number[], frame: Frame | undefined): number[] {
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const leastGap = times.reduce(
    (least, ms, index) => Math.min(least, ms - (times[index - 1] ?? -Infinity)),
    Infinity,
  );
  const step = frame?.stepMs ?? leastGap;
  if (step === Infinity || times.some((ms) => (ms - first) % step !== 0)) return times;
  const { startMs = first, endMs = last } = frame ?? {};
  const from = first - Math.max(0, Math.ceil((first - startMs) / step)) * step;
  const length = Math.floor((Math.max(last, endMs - 1) - from) / step) + 1;
  return length <= MAX_FILLED_TIMES ? Array.from({ length }, (_, index) => from + index * step) : times;
}

/** The numbers of the first rows, each named by its row's other values and, if need be, by its column. */
export function figuresOf(table: Rows, most: number): Figure[] {
  const { numbers, labels } = rolesOf(table, -1);
  const figures = table.rows.slice(0, most).flatMap((row) =>
    numbers.map((at) => {
      const column = numbers.length > 1 || labels.length === 0 ? [table.columns[at]?.name] : [];
      const name = [...labels.map((index) => textOf(row[index])), ...column].join(' · ');
      return { name, value: numberOf(row[at]) };
    }),
  );
  return figures.slice(0, most);
}

/** The labels whose values tell the series apart. */
export function tellingLabels(series: readonly Series[]): string[] {
  const names = [...new Set(series.flatMap(({ labels }) => Object.keys(labels)))];
  return names.filter((name) => series.some(({ labels }) => labels[name] !== series[0]?.labels[name]));
}

/** A short name for each, and no two alike. */
export function seriesNames(series: readonly Series[]): string[] {
  const telling = tellingLabels(series);
  const counts = new Map<string, number>();
  return series.map(({ labels }) => {
    const parts = telling.length > 0 ? telling.map((name) => labels[name]) : Object.values(labels);
    const name = parts.filter(Boolean).join(' · ') || 'Value';
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return count > 1 ? `${name} (${count})` : name;
  });
}
