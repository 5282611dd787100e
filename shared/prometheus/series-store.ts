import { RequestError } from '../errors.ts';
import { prometheusLimits, promqlLimits } from '../limits.ts';
import { tooMany } from '../promql/errors.ts';
import { compareText, keyOf, type Labels, METRIC_NAME, sortByLabels } from '../promql/labels.ts';
import { compileMatchers } from '../promql/matchers.ts';
import type { Selection, Series, SeriesSource } from '../promql/series-source.ts';
import type { Matcher } from '../promql/syntax.ts';
import type { PeriodCache } from './period-cache.ts';
import type { Exemplar, MetricMetadata, SeriesProvider } from './series-provider.ts';
import type { Period, SeriesTable } from './series-table.ts';
import { seriesOf, type TrackSets, trackSetStorage } from './tracks.ts';

/** Each is a selector's matchers. A series need satisfy only one, and with none every series does. */
export type Selectors = readonly (readonly Matcher[])[];

export interface TableProviders {
  readonly table: SeriesTable;
  readonly providers: readonly SeriesProvider[];
}

/** Series of one stream. It is opened when first needed, and gives nothing if it is not there. */
export interface StreamSeries {
  mayHold(matchers: readonly Matcher[]): boolean;
  open(): Promise<TableProviders | undefined>;
}

/** The series that one request can see. */
export class SeriesStore implements SeriesSource {
  /** What the caller should know about the series that were selected. */
  readonly warnings = new Set<string>();

  constructor(
    private readonly streams: readonly StreamSeries[],
    private readonly cache: PeriodCache<TrackSets>,
  ) {}

  async select(selection: Selection): Promise<Series[]> {
    const period = { fromMs: Math.max(0, selection.fromMs), toMs: selection.toMs };
    if (period.fromMs > period.toMs) return [];
    const sets = await this.gather(selection.matchers, async (provider, table) => {
      const reader = provider.reader(selection);
      return reader ? [await this.cache.get(table, period, { ...reader, ...trackSetStorage })] : [];
    });
    return seriesOf(sets, period, (warning) => {
      if (this.warnings.size < promqlLimits.maxAnnotations) this.warnings.add(warning);
    });
  }

  /** In order of their labels. */
  async series(selectors: Selectors, period: Period): Promise<Labels[]> {
    const found = await this.gatherEach(selectors, (provider, matchers) => provider.series(matchers, period));
    const distinct = new Map(found.map((labels) => [keyOf(labels), { labels }]));
    if (distinct.size > promqlLimits.maxSeries) throw tooMany('series', promqlLimits.maxSeries);
    return sortByLabels([...distinct.values()]).map(({ labels }) => labels);
  }

  async labelNames(selectors: Selectors, period: Period): Promise<string[]> {
    const found = await this.gatherEach(selectors, (provider, matchers) =>
      provider.series(matchers, period, []),
    );
    return sortedSet(found.flatMap((labels) => [...labels.keys()]));
  }

  async labelValues(name: string, selectors: Selectors, period: Period): Promise<string[]> {
    const values = await this.gatherEach(selectors, async (provider, matchers) => {
      if (name === METRIC_NAME && matchers.every((matcher) => matcher.name === METRIC_NAME)) {
        const takes = compileMatchers(matchers);
        return (await provider.names(period)).filter((it) => takes(new Map([[METRIC_NAME, it]])));
      }
      const series = await provider.series(matchers, period, [name]);
      return series.flatMap((labels) => labels.get(name) ?? []);
    });
    return sortedSet(values);
  }

  /** In order of name. A name has an entry for each description that it came with. */
  async metadata(period: Period): Promise<MetricMetadata[]> {
    const found = await this.gather([], (provider) => provider.metadata(period));
    return distinctBy(found, ({ name, type, help, unit }) => [name, type, help, unit].join('\0'));
  }

  /** By series, and then in order of time. */
  async exemplars(selectors: Selectors, period: Period): Promise<Exemplar[]> {
    if (selectors.length === 0) return [];
    const found = await this.gatherEach(
      selectors,
      async (provider, matchers) => provider.exemplars?.(matchers, period) ?? [],
    );
    return distinctBy(found, ({ series, timeMs, labels, value }) =>
      [keyOf(series), String(timeMs).padStart(16, '0'), keyOf(labels), value].join('\0'),
    );
  }

  private async gatherEach<T>(
    selectors: Selectors,
    ask: (provider: SeriesProvider, matchers: readonly Matcher[]) => Promise<T[]>,
  ): Promise<T[]> {
    const distinct = selectors.length > 0 ? distinctBy(selectors, (it) => JSON.stringify(it)) : [[]];
    const { maxSelectors } = prometheusLimits;
    if (distinct.length > maxSelectors)
      throw new RequestError(400, 'invalid_request', `A request may have ${maxSelectors} selectors at most.`);
    const found = distinct.map((matchers) => this.gather(matchers, (provider) => ask(provider, matchers)));
    return (await Promise.all(found)).flat();
  }

  private async gather<T>(
    matchers: readonly Matcher[],
    ask: (provider: SeriesProvider, table: SeriesTable) => Promise<T[]>,
  ): Promise<T[]> {
    const found = this.streams
      .filter((stream) => stream.mayHold(matchers))
      .map(async (stream) => {
        const opened = await stream.open();
        return opened ? (await Promise.all(opened.providers.map((it) => ask(it, opened.table)))).flat() : [];
      });
    return (await Promise.all(found)).flat();
  }
}

function sortedSet(texts: readonly string[]): string[] {
  return [...new Set(texts)].sort(compareText);
}

/** In order of their keys. */
function distinctBy<T>(items: readonly T[], keyFor: (item: T) => string): T[] {
  const byKey = new Map(items.map((item) => [keyFor(item), item]));
  return [...byKey].sort(([a], [b]) => compareText(a, b)).map(([, item]) => item);
}
