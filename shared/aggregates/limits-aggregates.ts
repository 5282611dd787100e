export const aggregateLimits = {
  /** A companion's size as a share of its file's. Beyond: wider buckets, or no companion. */
  maxByteShare: { totals: 0.015, latency: 0.04 },
  /** Its rows as a share of its file's, since reading takes time by the row. Beyond: as above. */
  maxRowShare: { totals: 0.5, latency: 0.125 },
  /** Different time buckets and instants by which one SELECT tells rows apart. Beyond: it reads data files. */
  maxBoundaries: 16,
} as const;
