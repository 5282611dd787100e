import type { Unit } from '../../../shared/saved/vocabulary.ts';

/** The `data` of Prometheus's `metadata` route. */
export type Metadata = Readonly<
  Record<string, readonly { readonly type: string; readonly help: string; readonly unit: string }[]>
>;

export interface Metric {
  readonly name: string;
  /** `counter`, `gauge`, `histogram`, `summary`, or whatever else its sender said. */
  readonly type: string;
  readonly unit: string;
  readonly help: string;
  /** The name of series that have all of its labels. It is not `name` for a histogram with `_bucket`s. */
  readonly series: string;
}

const WINDOW = '[5m]';

/** One entry for the several series of a histogram or summary. What has no metadata is known by its name's ending. */
export function catalogOf(names: readonly string[], metadata: Metadata): Metric[] {
  const present = new Set(names);
  const described = new Map(Object.entries(metadata).map(([name, [first]]) => [name, first]));
  const familyOf = (name: string): string => {
    const stem = name.replace(/_(bucket|count|sum)$/, '');
    const isPart = /^(histogram|summary)$/.test(described.get(stem)?.type ?? '') || hasBuckets(stem);
    return isPart ? stem : name;
  };
  const hasBuckets = (name: string): boolean => present.has(`${name}_bucket`) && present.has(`${name}_count`);
  return [...new Set(names.map(familyOf))].sort().map((name) => {
    const guess = hasBuckets(name) ? 'histogram' : name.endsWith('_total') ? 'counter' : 'unknown';
    const { type = guess, unit = '', help = '' } = described.get(name) ?? {};
    const series = [`${name}_bucket`, name, `${name}_count`].find((candidate) => present.has(candidate));
    return { name, type, unit, help, series: series ?? name };
  });
}

/** What a first look splits it by. Empty keeps a gauge's series apart, and adds up any other's. */
export function usualSplit({ name, type }: Metric): string {
  if (name.startsWith('lakelet_span')) return 'service_name';
  return ['counter', 'histogram', 'summary'].includes(type) ? 'job' : '';
}

/** A counter's rate, a histogram's 95th percentile, a summary's mean, and a gauge as it is. */
export function suggestedQuery({ name, type, series }: Metric, split: string): string {
  const by = (...labels: string[]): string => {
    const listed = labels
      .filter(Boolean)
      .map((label) => (/^[a-z_]\w*$/i.test(label) ? label : JSON.stringify(label)));
    return listed.length > 0 ? ` by (${listed.join(', ')}) ` : '';
  };
  const rate = (of: string, ...labels: string[]): string =>
    `sum${by(split, ...labels)}(rate(${selector(of)}${WINDOW}))`;
  if (type === 'counter') return rate(name);
  if (type === 'histogram' && !series.endsWith('_count'))
    return `histogram_quantile(0.95, ${rate(series, series === name ? '' : 'le')})`;
  if (type === 'histogram' || type === 'summary') return `${rate(`${name}_sum`)} / ${rate(`${name}_count`)}`;
  return split ? `avg${by(split)}(${selector(name)})` : selector(name);
}

/** Of the suggested query's values. */
export function suggestedUnit({ name, type, unit }: Metric): Unit {
  const ending = unit || /_([a-z]+)(_total)?$/.exec(name)?.[1];
  if (ending === 'bytes') return ending;
  if (type === 'counter') return 'per_second';
  return ending === 'seconds' || ending === 'milliseconds' ? ending : 'none';
}

export function selector(name: string): string {
  return /^[a-z_:][\w:]*$/i.test(name) ? name : `{__name__=${JSON.stringify(name)}}`;
}
