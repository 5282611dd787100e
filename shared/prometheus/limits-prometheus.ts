const MiB = 2 ** 20;
const MINUTE = 60_000;

export const prometheusLimits = {
  /** Data points that one selector reads from an engine, which pass through memory as text. Beyond: 422. */
  maxPoints: 5_000_000,
  /** Series times days that one selector reads. Beyond: 422. */
  maxBatches: 1_000_000,
  /** Rows in a selector's files. Beyond: its points are counted before any is read, which takes a query longer. */
  maxUncountedRows: 500_000,
  /** Stored series that a query names one by one, after a matcher that SQL cannot apply. Beyond: all are read. */
  maxNamedSeries: 5_000,
  /** Metric names in a query's time range. Beyond: 422. */
  maxFamilies: 100_000,
  /** `match[]` parameters of a request, or selectors of a query for exemplars. Beyond: 400. */
  maxSelectors: 20,
  /** Points whose exemplars one selector returns. Beyond: the oldest are left out. */
  maxExemplarPoints: 10_000,
  /** Decoded series kept between queries, in each process. Beyond: the least recently used are dropped. */
  maxCachedBytes: 128 * MiB,
  /** The shortest step at which the engine reduces points. Below it, there are too few to a step for that to pay. */
  minReducedStepMs: 2 * MINUTE,
} as const;
