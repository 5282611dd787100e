const SECOND = 1000;
const MINUTE = 60 * SECOND;

export const accessLimits = {
  /** How long a process trusts its copy of the keys, and so how long a revoked key may work elsewhere. */
  keyCacheMs: 10 * SECOND,
  /** How long a process trusts its copy of an issuer's public keys. */
  issuerCacheMs: 10 * MINUTE,
  /** The least time between two reads of either, however many unknown keys and tokens arrive. */
  minRereadMs: 1 * SECOND,
  /** For each request to an issuer. Beyond: 503. */
  issuerTimeoutMs: 5 * SECOND,
  /** How far an issuer's clock may differ from ours. Beyond: 401. */
  clockToleranceMs: 30 * SECOND,
  /** All keys together, about 4,000 of them, since every process reads them whole. Beyond: 409. */
  maxKeyringBytes: 2 ** 20,
  /** A key's name, in characters, and the streams that it lists. Beyond: 400. */
  maxKeyNameLength: 200,
  maxKeyStreams: 100,
  /** The highest rate limit that can be set. Beyond: 400. */
  maxRequestsPerMinute: 1_000_000_000,
  /** Callers whose rate a process tracks. Beyond: the longest idle starts afresh. */
  maxTrackedCallers: 10_000,
  /** One caller's refused changes, so that a reader cannot fill the audit stream. Beyond: not recorded. */
  maxAuditedRefusalsPerMinute: 60,
} as const;
