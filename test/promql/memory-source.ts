import { compileMatchers } from '../../shared/promql/matchers.ts';
import type { Series, SeriesSource } from '../../shared/promql/series-source.ts';

/** Gives only the samples that a selection asks for, so that bounds which are too tight show. */
export function memorySource(all: readonly Series[]): SeriesSource {
  return {
    async select({ matchers, fromMs, toMs }) {
      const matches = compileMatchers(matchers);
      return all
        .filter(({ labels }) => matches(labels))
        .map((series) => {
          const from = series.times.filter((time) => time < fromMs).length;
          const to = series.times.filter((time) => time <= toMs).length;
          return {
            ...series,
            times: series.times.subarray(from, to),
            values: series.values.subarray(from, to),
            stale: series.stale?.subarray(from, to),
            histograms: series.histograms?.slice(from, to),
          };
        });
    },
  };
}
