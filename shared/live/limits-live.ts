const KiB = 1024;
const MiB = 1024 * KiB;
const SECOND = 1000;
const MINUTE = 60 * SECOND;

export const responseLimits = {
  /** A JSON or text answer from this size up is gzipped for a client that accepts it. */
  minCompressedBytes: 32 * KiB,
  /** How long a client may take nothing of a stream. Beyond: `slow_client`, and as long again to read that. */
  maxStallMs: 60 * SECOND,
  /** The longest silence on a stream; proxies give up after a minute. Beyond: a heartbeat. */
  heartbeatMs: 15 * SECOND,
  /** Events in one answer behind a gateway; with one more they fit Lambda's reply. Beyond: the next answer. */
  maxGatheredBytes: 1 * MiB,
  /** How long such an answer waits for events, which keeps a function running. Beyond: as above. */
  maxGatherMs: 3 * SECOND,
} as const;

export const tailLimits = {
  /** Channels on one connection, each of which adds about 50 characters to its cursor. Beyond: 400. */
  maxChannels: 16,
  /** Connections to one local server, or to one deployment's WebSocket API. Beyond: 429. */
  maxConnections: 100,
  /** A client's message, which is API Gateway's limit on a frame. Beyond: the connection is closed. */
  maxCommandBytes: 32 * KiB,
  /** A client's messages that wait to be answered. Beyond: as above. */
  maxWaitingCommands: 64,
  /** A payload, so that its message fits API Gateway's 128 KB. Beyond: its longest values are cut. */
  maxPayloadBytes: 100 * KiB,
  /** Rows of a commit that are read at once. Beyond: the next read. */
  pageRows: 2000,
  pageBytes: 8 * MiB,
  /** Between looks for a new commit, in a folder and in a bucket, where each look is billed. */
  folderPollMs: 200,
  bucketPollMs: 1 * SECOND,
  /** Between checks that a connection's key still holds. */
  recheckMs: 5 * SECOND,
  /** How much further a connection may fall behind the commits than it has been. Beyond: `slow_client`. */
  maxLagMs: 5 * MINUTE,
  /** Failures of the store or the engine in a row. Beyond: the connection ends. */
  maxFailures: 3,
  /** DuckDB's memory and disk for reading commits, apart from those of queries. */
  memoryBytes: 384 * MiB,
  scratchBytes: 256 * MiB,
  /** How long the function that serves WebSocket connections may be silent. Beyond: another takes over. */
  leaseMs: 30 * SECOND,
  /** API Gateway's limit on a connection. Beyond: its end went unreported, and it is forgotten. */
  maxGatewayConnectionMs: 120 * MINUTE,
} as const;

export const streamedQueryLimits = {
  /** Files in the first slice. Each later one has as many as all before it, up to the next two limits. */
  firstSliceFiles: 4,
  maxSliceFiles: 1000,
  maxSliceBytes: 1024 * MiB,
  /** Rows that are read at once. Beyond: the rest of the slice is read again. */
  pageRows: 20_000,
  /** The rows of one event. Beyond: it ends where the time changes. */
  eventBytes: 256 * KiB,
  /** Rows of one instant or bucket behind a gateway, which cannot be divided. Beyond: `result_too_large`. */
  maxGatheredEventBytes: 3 * MiB,
} as const;
