const KiB = 1024;
const SECOND = 1000;

export const responseLimits = {
  /** A JSON or text answer from this size up is gzipped for a client that accepts it. */
  minCompressedBytes: 32 * KiB,
  /** How long a client may take nothing of a streamed answer. Beyond: its connection is closed. */
  maxStallMs: 60 * SECOND,
} as const;
