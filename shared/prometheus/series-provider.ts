import type { Labels } from '../promql/labels.ts';
import type { Selection } from '../promql/series-source.ts';
import type { Matcher } from '../promql/syntax.ts';
import type { PeriodReader } from './period-cache.ts';
import type { Period } from './series-table.ts';
import type { TrackSets } from './tracks.ts';

export interface MetricMetadata {
  readonly name: string;
  readonly type: string;
  readonly help: string;
  readonly unit: string;
}

export interface Exemplar {
  readonly series: Labels;
  readonly labels: Labels;
  readonly value: number;
  readonly timeMs: number;
}

/** One of the ways in which a table gives series. */
export interface SeriesProvider {
  /** Undefined when none of its series could satisfy the matchers. */
  reader(selection: Selection): Omit<PeriodReader<TrackSets>, 'join' | 'bytesOf'> | undefined;
  /**
   * The series with a sample in the period. One may come twice.
   * @param apart When given, only the values of these labels matter, and of the others only their names.
   */
  series(matchers: readonly Matcher[], period: Period, apart?: readonly string[]): Promise<Labels[]>;
  /** The names of all those series, for less work. */
  names(period: Period): Promise<string[]>;
  metadata(period: Period): Promise<MetricMetadata[]>;
  exemplars?(matchers: readonly Matcher[], period: Period): Promise<Exemplar[]>;
}
