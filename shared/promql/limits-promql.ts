const SECOND = 1000;
const MINUTE = 60 * SECOND;

export const promqlLimits = {
  /** Characters of a PromQL or LogQL query, which bounds the parser's work. Beyond: 400. */
  maxQueryLength: 64 * 1024,
  /** Levels of a query's tree, which bounds recursion. Beyond: 400. */
  maxDepth: 256,
  /** Instructions of a compiled regular expression; matching costs this for each character. Beyond: 400. */
  maxRegexpSize: 50_000,
  /** Steps of a range query after the first, as in Prometheus. Beyond: 400. */
  maxSteps: 11_000,
  /** Steps of a subquery. Beyond: 422. */
  maxSubquerySteps: 1_000_000,
  /** Series that one selector or operator gives. Beyond: 422. */
  maxSeries: 100_000,
  /** Samples that a query reads or keeps, at 8 to 16 bytes each; a histogram counts for each bucket. Beyond: 422. */
  maxSamples: 20_000_000,
  /** Buckets on one side of a histogram that a query computes. Beyond: its resolution is halved. */
  maxHistogramBuckets: 16_384,
  /** A label's value that a query builds, since nested joins would double it each time. Beyond: 422. */
  maxLabelLength: 64 * 1024,
  /** How far back a selector looks for a series' latest sample. */
  lookbackMs: 5 * MINUTE,
  /** The step of a subquery that names none. */
  defaultSubqueryStepMs: 1 * MINUTE,
  /** Work between two turns of the event loop, so that other requests are served meanwhile. */
  sliceMs: 10,
  /** Warnings in an answer, and notes likewise. Beyond: left out. */
  maxAnnotations: 10,
} as const;
