export const aggregateLimits = {
  /** A companion's size as a share of its file's. Beyond: wider buckets, or no companion. */
  maxByteShare: { totals: 0.015, 'hourly-latency': 0.015, latency: 0.04, timeline: 0.1 },
  /** Its rows as a share of its file's, since reading takes time by the row. Beyond: as above. */
  maxRowShare: 0.4,
  /** Different time buckets and instants by which one SELECT tells rows apart. Beyond: it reads data files. */
  maxBoundaries: 16,
  /** Combinations of dimensions in one file, which a timeline's header lists. Beyond: no timeline. */
  maxTimelineGroups: 8192,
  /** The timelines, and their blocks of 4,096 rows, that one query reads. Beyond: data files supply its edges. */
  maxTimelineFiles: 32,
  maxTimelineBlocks: 512,
  /** The counts for one set of edges, which are written into the SQL. Beyond: as above. */
  maxCountedRows: 1000,
} as const;
