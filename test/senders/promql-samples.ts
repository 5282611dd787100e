import { STALE, type WrittenSeries } from './promql-peer.ts';

/** The end of the samples, in seconds: 20 minutes after a midnight, so that queries cross it. */
export const END = Date.UTC(2026, 2, 1, 0, 20) / 1000;

const SCRAPES = 900;

/**
 * 75 minutes of the metrics that the compliance suite asks for. Prometheus 2 counts a sample at the very start of
 * a range and Prometheus 3 does not, so every sample is at a half second, where no range starts.
 */
export function demoSeries(): WrittenSeries[] {
  let state = 1;
  const random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const timeOf = (scrape: number) => END - (SCRAPES - scrape) * 5 + 2.5;

  return [10000, 10001, 10002].flatMap((port, target) => {
    const series = (name: string, labels: object, valueAt: (scrape: number) => number | undefined) => ({
      labels: { __name__: `demo_${name}`, instance: `demo.promlabs.com:${port}`, job: 'demo', ...labels },
      samples: Array.from({ length: SCRAPES }, (_, scrape) => ({
        timestamp: timeOf(scrape) * 1000,
        value: valueAt(scrape),
      })).filter(({ value }) => value !== undefined),
    });
    /** The second target restarts. */
    const counter = (increase: (scrape: number) => number) => {
      let total = 0;
      return (scrape: number) => (total = (target === 1 && scrape === 830 ? 0 : total) + increase(scrape));
    };
    const histogram = (path: string) => {
      const name = 'api_request_duration_seconds';
      const durations = Array.from({ length: SCRAPES }, () => [random() ** 4, random() / 10, random() * 2]);
      const countUpTo = (bound) => counter((scrape) => durations[scrape].filter((it) => it <= bound).length);
      return [
        ...['0.01', '0.1', '0.5', '1.5', '+Inf'].map((le) =>
          series(`${name}_bucket`, { path, le }, countUpTo(le === '+Inf' ? Infinity : Number(le))),
        ),
        series(`${name}_count`, { path }, countUpTo(Infinity)),
        series(
          `${name}_sum`,
          { path },
          counter((scrape) => durations[scrape].reduce((a, b) => a + b)),
        ),
      ];
    };
    return [
      ...['buffers', 'cached', 'free', 'used'].map((type) =>
        series('memory_usage_bytes', { type }, () => Math.round(1e8 + random() * 4e9)),
      ),
      ...['idle', 'system', 'user'].map((mode) =>
        series('cpu_usage_seconds_total', { mode }, counter(random)),
      ),
      series('num_cpus', {}, () => 4),
      series('disk_usage_bytes', {}, (scrape) => Math.round(2e10 + scrape * 1e6 + random() * 1e6)),
      series('batch_last_success_timestamp_seconds', {}, (scrape) =>
        timeOf(scrape - (scrape % (12 + target))),
      ),
      series('intermittent_metric', {}, (scrape) =>
        scrape % 24 < 12 ? 1 : scrape % 24 === 12 ? STALE : undefined,
      ),
      ...histogram('/api/foo'),
    ];
  });
}
