/** The top-level folders of a bucket or data folder. IAM policies and lifecycle rules are built on these. */
export const prefixes = {
  /** One JSON record per stream. */
  streams: 'streams/',
  /** The API keys, hashed. */
  keys: 'keys/',
  /** Saved queries and dashboards. */
  saved: 'saved/',
  /** One Delta table per stream. */
  tables: 'tables/',
  /** Batches too large for a queue message. Expires by lifecycle rule. */
  spill: 'spill/',
  /** Records of queries that are being polled. Expires by lifecycle rule. */
  queries: 'queries/',
  /** The WebSocket connections of a deployment. Expires by lifecycle rule. */
  tail: 'tail/',
  /** Athena's output location. Expires by lifecycle rule. */
  athenaResults: 'athena-results/',
} as const;
