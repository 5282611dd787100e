import { queryLimits } from '../limits.ts';

const KiB = 2 ** 10;
const MiB = 2 ** 20;
const GiB = 2 ** 30;
const SECOND = 1000;

export const hotTierLimits = {
  /** Share of the cache's size that files at rest may take. Beyond: the least recently used go, down to `lowWater`. */
  highWater: 0.8,
  /** Prefetch stops here too, or it would fetch again what an eviction has just removed. */
  lowWater: 0.7,
  /** A query node's cache, unless `--hot-tier-size` says otherwise. */
  defaultNodeBytes: 10 * GiB,
  /** One ranged request. With `downloadConcurrency`, it bounds the memory that fetching takes. */
  chunkBytes: 8 * MiB,
  /** What `--hot-tier-chunk-size` takes: each range is billed, and held in memory. Beyond: the node does not start. */
  minChunkBytes: 64 * KiB,
  maxChunkBytes: 64 * MiB,
  /** Ranged requests at once in a process, and files being written. Beyond: they wait their turn. */
  downloadConcurrency: 16,
  /** Leaves some of the SDK's 50 connections to the reading of logs. Beyond: the node does not start. */
  maxDownloadConcurrency: 40,
  /** Of a larger file that is not cached, a range is read from the store and nothing is kept. */
  maxWholeReadBytes: 4 * MiB,
  /** Files with a row this recent are prefetched before any stream's history. */
  latestMinutes: 10,
  /** A week. Beyond: the node does not start. */
  maxLatestMinutes: 10_080,
  /** Files being prefetched at once, so that a query's own are never far back in the line. */
  prefetchConcurrency: 4,
  /** Between a query node's passes of prefetch. */
  prefetchIntervalMs: 10 * SECOND,
  /** A pass starts no more history after this, so that the next pass sees what is new. */
  maxHistoryMs: 20 * SECOND,
  /** How long a function prefetches inside the request that sets a budget. */
  firstPrefetchMs: 5 * SECOND,
} as const;

/** What DuckDB is given when no `engine` is named. Beyond any of them: Athena. */
export const routingLimits = {
  /** Sized for two processors and S3 at some 80 MB/s. The time leaves Athena most of `queryLimits.maxWaitMs`. */
  lambda: {
    maxBytes: 1 * GiB,
    maxFiles: 2000,
    maxUncachedBytes: 256 * MiB,
    maxUncachedFiles: 500,
    maxDuckDbMs: 10 * SECOND,
  },
  /** A query node can be polled, so time is no reason to pay for Athena: `queryLimits.maxDuckDbMs` ends it first. */
  node: {
    maxBytes: 64 * GiB,
    maxFiles: 20_000,
    maxUncachedBytes: 2 * GiB,
    maxUncachedFiles: 2000,
    maxDuckDbMs: 2 * queryLimits.maxDuckDbMs,
  },
} as const;
