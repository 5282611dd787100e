/** Every limit, with its reason and what happens beyond it. `docs/limits.md` lists those that users meet. */

const KiB = 1024;
const MiB = 1024 * KiB;
const GiB = 1024 * MiB;
const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

export const ingestLimits = {
  /** A body, both as sent and inflated; the size that the OTLP specification suggests. Beyond: 413. */
  maxBodyBytes: 64 * MiB,
  /** Bounds the decoder's memory, since an empty record takes two bytes on the wire. Beyond: 413. */
  maxRecords: 2_000_000,
  /** Values in one request, each of which costs the decoder 16 bytes. Beyond: 413. */
  maxValues: 16_000_000,
  /** Memory that the decoder keeps for the next request. Beyond: it is given back. */
  maxSpareBytes: 32 * MiB,
  /** Distinct keys in one request; each costs the decoder a few objects. Beyond: 413. */
  maxKeys: 200_000,
  /** A request's values with those of resources and scopes repeated on every row. Beyond: 413. */
  maxExpandedBytes: 2048 * MiB,
  /** Levels of arrays and maps in one value, which bounds recursion. Beyond: the record is rejected. */
  maxNesting: 100,
  /** Levels of a map that get columns of their own. Beyond: the rest is one JSON value. */
  maxFlattenDepth: 10,
  /** Keys longer than this would bloat every copy of the schema. Beyond: the key goes to `p_extra`. */
  maxKeyLength: 1024,
  /** Rows dated later would outlive any retention. Beyond: the record is rejected. */
  maxFutureMs: 366 * DAY,
  /** Days that one request touches, each of which costs a file. Beyond: the other records are rejected. */
  maxPartitions: 2000,
  /** A request with the same content inside this window is a client's retry, and is dropped. */
  retryWindowMs: 15 * MINUTE,
  /** How far back a time partition reaches unless its stream says otherwise. Beyond: 400. */
  defaultTimePartitionDays: 30,
  /** How long ago an `Idempotency-Time` may be; under `ledgerRetentionMs`. Beyond: 400. */
  maxIdempotencyAgeMs: 30 * DAY,
  /** A raw line that is taken apart by its format's pattern. Beyond: it is kept whole. */
  maxExtractedLineLength: 64 * KiB,
  /** `X-P-*` headers that become fields, and the size of each. Beyond: 400. */
  maxHeaderFields: 32,
  maxHeaderFieldBytes: 1 * KiB,
  /** Bodies that the local server holds in memory at once. Beyond: 503 with `Retry-After`. */
  maxBufferedBytes: 512 * MiB,
} as const;

export const streamLimits = {
  /** In UTF-8 bytes. Leaves room for escapes inside a 255-byte file name. Beyond: 400. */
  maxNameBytes: 120,
  /** Fields in `X-P-Custom-Partition`. Beyond: 400. */
  maxCustomPartitions: 3,
  /** How long a process trusts its copy of a stream's record. */
  cacheMs: 10 * SECOND,
} as const;

export const tableLimits = {
  /** Engines plan slowly on wider tables. Beyond: new keys go to `p_extra`. */
  maxColumns: 1000,
  /** Columns past `maxColumns` that only a key which changes type may take. Beyond: `p_extra`. */
  maxSiblingColumns: 200,
  /** Athena takes 255 characters; this leaves room for suffixes. Beyond: the name is cut. */
  maxColumnNameLength: 200,
  /** Readers fetch the commits after a checkpoint one at a time. */
  commitsPerCheckpoint: 20,
  /** Races that one commit may lose before its batches go back to the queue. */
  maxCommitAttempts: 50,
  /** A copy of a table older than this is reloaded, since clean-up may have deleted the next commit. */
  maxSnapshotAgeMs: 1 * HOUR,
  /** Span of acceptance times that one ledger file covers. Part of the table format. */
  ledgerSliceMs: 5 * MINUTE,
  /** Ledger files that a writer keeps in memory for one table. Beyond: the least recent is dropped. */
  maxCachedLedgerSlices: 32,
  /** Longer text bounds are left out of a file's statistics. */
  maxStatisticBytes: 128,
  /** Tables that one process keeps open. Beyond: the least recently used is closed. */
  maxOpenTables: 256,
} as const;

export const writerLimits = {
  /** Encoded batches held at once. Beyond: they are committed before more are read. */
  maxHeldBytes: 32 * MiB,
  /** One file's rows as a reader lays them out, nulls included. Beyond: another file is started. */
  maxFileMemoryBytes: 32 * MiB,
  /** Streams being written at once. */
  streamConcurrency: 4,
  /** Files of one stream being uploaded at once. */
  uploadConcurrency: 8,
} as const;

export const queueLimits = {
  /** SQS's limit on a message. Beyond: the batch passes through S3. */
  maxMessageBytes: 1 * MiB,
  /** Deliveries of one batch before it becomes a dead letter. */
  maxDeliveries: 10,
  /** Batches waiting in the local queue. Beyond: 503 with `Retry-After`, until the writer catches up. */
  maxBacklogBytes: 4096 * MiB,
  /** SQS's longest retention. */
  retentionMs: 14 * DAY,
} as const;

export const queryLimits = {
  /** A request to the API. Beyond: 413. */
  maxRequestBytes: 4 * MiB,
  /** Athena's limit on a statement, which holds for the text that we send it too. Beyond: 400. */
  maxSqlBytes: 256 * KiB,
  /** Levels of nested expressions and subqueries, which bounds recursion. Beyond: 400. */
  maxSqlNesting: 200,
  /** Rows returned when the request names no `limit`. Beyond: `truncated` is true. */
  defaultRows: 10_000,
  /** The largest `limit`. Beyond: 400. */
  maxRows: 1_000_000,
  /** An answer from the local server. Beyond: fewer rows, and `truncated` is true. */
  maxResultBytes: 256 * MiB,
  /** An answer from Lambda, whose replies hold 6 MB after escaping or base64. Beyond: as above. */
  maxLambdaResultBytes: 4 * MiB,
  /** How long a request waits, inside the gateway's 29 s. Beyond: 202 with an id to poll. */
  maxWaitMs: 24 * SECOND,
  /** A query on DuckDB. Beyond: it is interrupted. */
  maxDuckDbMs: 5 * MINUTE,
  /** A query on Athena, which is that service's own timeout. */
  maxAthenaMs: 30 * MINUTE,
  /** How long the answer to a polled query stays available. */
  resultTtlMs: 1 * HOUR,
  /** Queries on DuckDB at once. Beyond: they wait their turn. */
  maxConcurrentQueries: 4,
  /** DuckDB's share of the memory of the machine or function. Beyond: it spills to disk. */
  duckDbMemoryShare: 0.5,
  /** Data files fetched for DuckDB at once, which is half of Lambda's smallest disk. Beyond: 400. */
  maxScratchBytes: 256 * MiB,
  /** Finished answers that the local server keeps for polling. Beyond: the oldest are dropped. */
  maxHeldResultBytes: 512 * MiB,
  /** Columns in scope, summed over a query's tables, joins and stars, which bounds the compiler's work. Beyond: 400. */
  maxSqlColumns: 250_000,
  /** Parts of one array, map or row type, which could double with every subquery. Beyond: 400. */
  maxSqlTypeParts: 2000,
  /** Lambdas inside lambdas, ours included; DuckDB plans twice as long for each, and cannot be interrupted. Beyond: 400. */
  maxSqlLambdaNesting: 12,
} as const;

export const upkeepLimits = {
  /** How long removed files and orphans stay: past the longest query and the longest writer. */
  fileGraceMs: 2 * HOUR,
  /** How long commits stay behind a checkpoint. Must be well above `maxSnapshotAgeMs`. */
  logRetentionMs: 2 * DAY,
  /** How long batch ids are remembered: the queue's retention, then the dead letters', and a margin. */
  ledgerRetentionMs: 35 * DAY,
  /** A scheduled pass starts no new work after this, so that the next pass sees what is new. */
  maxPassMs: 4 * MINUTE,
  /** Between listings of a whole table, which find orphans and trim the log and the ledger. */
  sweepIntervalMs: 6 * HOUR,
  /** Files of like size that are merged at once. Lower means fewer files, and more rewrites of each row. */
  mergeFanIn: 8,
  /** How long the writer's files wait for `mergeFanIn` of them to gather. Beyond: fewer are merged. */
  maxFreshWaitMs: 5 * MINUTE,
  /** A day that is over, and has had no new file for this long, is merged into as few files as fit. */
  settleMs: 30 * MINUTE,
  /** Rewrites after which late rows cause a file to be merged again only if that doubles it. */
  maxFreeRewrites: 6,
  /** One merge's input, which bounds its time, disk and open files. Beyond: another merge. */
  maxMergeFiles: 256,
  maxMergeBytes: 128 * MiB,
  maxMergeRows: 2_000_000,
  /** Rows times the table's columns, since sorting gives a null as much room as a value. Beyond: as above. */
  maxMergeCells: 150_000_000,
  /** S3's cheaper classes bill a smaller object as this size, or never move it. Below: it stays where it is. */
  minTieredBytes: 128 * KiB,
  /** Parseable's limit on retention, which tiering shares. Beyond: 400. */
  maxDays: 36_500,
  /** A job, which must fit a queue message. Beyond: 413. */
  maxJobBytes: 512 * KiB,
  /** What one merge may spill to disk, which also bounds its time. Beyond: it is split in two. */
  maxSpillBytes: 3072 * MiB,
  /** DuckDB sorts 122,880 rows at a time in memory, which fit up to this width. Beyond: `maxWideMergeCells`. */
  wideTableColumns: 300,
  /** Few enough to sort without spilling. Beyond: another merge. */
  maxWideMergeCells: 36_000_000,
} as const;

export const localLimits = {
  /** How long the writer gathers batches for one commit. Rows must be queryable within 2 s. */
  gatherMs: 400,
  /** One delivery to the writer, so that a backlog shrinks as it is written. Beyond: the next one. */
  maxDeliveryBytes: 64 * MiB,
  maxDeliveryBatches: 4096,
  /** The wait after a batch's first failure, which doubles up to `maxRetryMs`. */
  firstRetryMs: 250,
  maxRetryMs: 5 * SECOND,
  /** A queue file is deleted whole, and replayed whole after a crash. Beyond: another is started. */
  maxSegmentBytes: 16 * MiB,
  maxSegmentAgeMs: 10 * SECOND,
  /** Disk (at most a tenth of it) that the queue leaves, so that the writer can empty it. Beyond: 503. */
  reservedDiskBytes: 64 * MiB,
  /** Longer than a collector keeps an idle connection (90 s), so that it never reuses one as we close it. */
  keepAliveMs: 120 * SECOND,
  /** How long a refused body is discarded, so that its sender gets to read the refusal. Beyond: cut off. */
  maxDiscardMs: 30 * SECOND,
  /** How long requests and upkeep get to finish when the server stops. Beyond: they are cut off. */
  stopGraceMs: 5 * SECOND,
  /** Between scheduled passes of upkeep. */
  upkeepIntervalMs: 1 * MINUTE,
} as const;

export const awsLimits = {
  /** Lambda's limit on a reply, less room for its headers. Beyond: 503 that says to ask for less. */
  maxReplyBytes: 6 * MiB - 16 * KiB,
  /** Opening a connection to an AWS service. Beyond: the call is tried again. */
  connectMs: 2 * SECOND,
  /** Silence on an open connection; short enough for a retry inside the gateway's 29 s. Beyond: as above. */
  silenceMs: 5 * SECOND,
  /** Tries of a conditional write that S3 answers with 409. Beyond: a passing fault. */
  maxConflictAttempts: 8,
  /** How long a function trusts its copy of the admin key, and so how long a replaced key still works. */
  adminKeyCacheMs: 5 * MINUTE,
  /** The wait before a failed message's second delivery. It doubles with each later one. */
  firstRetryMs: 10 * SECOND,
  /** The longest such wait. */
  maxRetryMs: 15 * MINUTE,
  /** A spilled batch must outlive its message's stay in the queue and then among the dead letters. */
  spillRetentionMs: 2 * queueLimits.retentionMs + 2 * DAY,
  /** Athena's results and the records of polled queries; the shortest lifecycle rule that S3 has. */
  resultRetentionMs: 1 * DAY,
  /** The same for S3 in the writer and in upkeep, whose copies and bulk deletes take longer to answer. */
  backgroundSilenceMs: 30 * SECOND,
} as const;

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

export const importLimits = {
  /**
   * A request before compression, since a REST API inflates it ahead of Lambda's 6 MB. Beyond: another request.
   * This and the next decide where requests are cut, and the server knows a repeat only if it is cut alike.
   */
  requestBytes: 2 * MiB,
  /** Different days in a request; under `ingestLimits.maxPartitions`. Beyond: another request. */
  requestDays: 500,
  /** One event, row, line or OTLP request, which is held whole. Beyond: the file is refused. */
  maxRecordBytes: 64 * MiB,
  /** The start of a file, from which its encoding, format and header are told. */
  headBytes: 256 * KiB,
  /** Rows above a CSV header that are taken for a title. Beyond: `--header-line`. */
  maxTitleRows: 30,
  /** Warnings printed for one file. Beyond: they are only counted. */
  maxWarnings: 20,
} as const;

export const exportLimits = {
  /** Files in one listing, unless a single day has more. Beyond: the next listing. */
  maxListedFiles: 5000,
  /** Age of a listing at which later days are listed again; well under `upkeepLimits.fileGraceMs`. */
  maxListingAgeMs: 30 * MINUTE,
  /** Files that one request for a page names. Beyond: 400. */
  maxPageFiles: 100,
  /** A page as sent, which fits Lambda's reply with one more piece; inflated; and in time. Beyond: the next page. */
  pageBytes: 3 * MiB,
  inflatedPageBytes: 32 * MiB,
  pageMs: 8 * SECOND,
  /** Rows that are printed and compressed together, and make one OTLP request. Beyond: the next piece. */
  pieceRows: 1000,
  pieceBytes: 512 * KiB,
  /** DuckDB's memory for reading one file. */
  memoryBytes: 768 * MiB,
} as const;

export const transferRetryLimits = {
  /** One request. Beyond: it is sent again. */
  timeoutMs: 120 * SECOND,
  /** The wait after a first failure, which doubles up to `maxWaitMs`. */
  firstWaitMs: 250,
  maxWaitMs: 30 * SECOND,
  /** Tries of one request, which span about four minutes. Beyond: the command fails. */
  maxAttempts: 15,
} as const;

export const protocolLimits = {
  /** A Loki or Prometheus request as OTLP, with labels on every sample and no gap in buckets. Beyond: 413. */
  maxRewrittenBytes: 128 * MiB,
  /** Labels of one series, stream or entry; Loki and Mimir allow about 30. Beyond: 400. */
  maxLabels: 1024,
  /** A Loki stream's labels as one text, which bounds its parser's stack. Beyond: its entries are rejected. */
  maxLabelTextLength: 256 * KiB,
  /** From a native histogram's first bucket to its last, all of which are stored. Beyond: it is rejected. */
  maxHistogramBuckets: 65_536,
  /** Characters of Prometheus metadata that a process remembers. Beyond: the older half is forgotten. */
  maxRememberedMetadata: 8 * MiB,
  /** Firehose's own limit on a delivery. Beyond: 400. */
  maxFirehoseRecords: 10_000,
  /** One gzipped Firehose record, inflated. Beyond: it is stored as it came. */
  maxFirehoseRecordBytes: 16 * MiB,
  /** What a gRPC call may send before it is read, which is before its key is checked. Beyond: it waits. */
  grpcCallWindowBytes: 256 * KiB,
  /** What all the calls of one connection may have on the way. Beyond: they wait. */
  grpcConnectionWindowBytes: 16 * MiB,
  /** HTTP/2's own memory for one connection, which bounds its calls. Beyond: new calls are reset. */
  maxGrpcConnectionBytes: 128 * MiB,
} as const;

export const deletionLimits = {
  /** Sweeps in a row, a grace period apart, that must find a deleted stream's folder empty before it is forgotten. */
  emptySweepsToForget: 24,
  /** Files of a deleted stream that are removed before other streams get a turn. */
  keysPerStep: 1000,
} as const;

export const countsLimits = {
  /** Bins when the request names no number: one a minute, up to this many. */
  defaultBins: 60,
  /** The largest `numBins`. Beyond: 400. */
  maxBins: 10_000,
  /** Conditions, and fields to group by. Beyond: 400. */
  maxConditions: 100,
} as const;

export const partitionLimits = {
  /** Combinations of values in one day, each of which costs files. Beyond: the most varied field is left out. */
  maxPerDay: 100,
  /** Further partitions in a day, for rows with a field left out. Beyond: every field is left out. */
  maxCoarsePerDay: 25,
  /** Partitions that one commit writes to, over all its days. Beyond: every field is left out. */
  maxPerCommit: 1000,
  /** A value in UTF-8, which each of its files repeats in the log. Beyond: the field is left out. */
  maxValueBytes: 256,
  /** A folder's name and its escaped value, so that three fit S3's 1,024 bytes. Beyond: they are cut. */
  maxNameLength: 64,
  maxFolderValueLength: 120,
  /** Values of one filter that are repeated for Athena, whose statements are bounded. Beyond: none is. */
  maxPrintedValues: 500,
} as const;

export const policyLimits = {
  /** A stream's own patterns, each of which reads every text again. Beyond: 400. */
  maxPatterns: 32,
  /** A pattern's characters, and its compiled instructions, which bound its cost for each character. Beyond: 400. */
  maxPatternLength: 1000,
  maxPatternInstructions: 2000,
  /** Matches of one such pattern in one text, since each search may read to the end. Beyond: the rest is one match. */
  maxPatternMatches: 256,
  /** Fields with an action, and sampling rules. Beyond: 400. */
  maxRules: 200,
  /** Levels of JSON that are taken apart, which bounds recursion. Beyond: it is searched as plain text. */
  maxJsonDepth: 256,
  /** JSON inside a string inside JSON, and so on. Beyond: as above. */
  maxJsonEmbeddings: 4,
  /** Texts of one column whose outcome is remembered during a request. Beyond: they are searched again. */
  maxRememberedTexts: 4096,
  /** Tail sampling's wait and window, which is 30 days. Beyond: 400. */
  maxTailMinutes: 43_200,
} as const;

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

export const parquetLimits = {
  /** A data page's values before compression. Beyond: the next batch starts another page. */
  pageBytes: 1 * MiB,
  /** The distinct values of a file's column. Beyond: it is written without a dictionary. */
  maxDictionaryBytes: 1 * MiB,
  maxDictionaryValues: 32_768,
  /** Values tried in one lookup, which only those made to collide will reach. Beyond: as above. */
  maxDictionaryProbes: 128,
} as const;

export const batchLimits = {
  /** The names of columns that a writer keeps parsed. Beyond: all are forgotten. */
  maxKnownLabelCharacters: 250_000,
  /** Batches that the acknowledging thread writes to the local queue itself. Beyond: the thread pool does. */
  maxBlockingWriteBytes: 1 * MiB,
} as const;

export const exploreLimits = {
  /** Characters in a search. Beyond: 400. */
  maxSearchLength: 4096,
  /** Words and comparisons in a search, each of which is a test on every row. Beyond: 400. */
  maxSearchTerms: 100,
  /** Parentheses and negations inside one another, which bounds recursion. Beyond: 400. */
  maxSearchNesting: 16,
  /** Text fields of a JSON stream in which a bare word is looked for. Beyond: name the field. */
  maxSearchedFields: 50,
  /** Warnings of likely typos in an answer. Beyond: left out. */
  maxWarnings: 10,
  /** Logs in a page. Beyond: 400. */
  maxPageLogs: 5000,
  /** Logs in a page as JSON, which fits Lambda's reply even uncompressed. Beyond: the page ends early. */
  maxPageBytes: 4 * MiB,
  /** Surrounding lines on each side. Beyond: 400. */
  maxContextLogs: 1000,
  /** Logs of one nanosecond among which a line is looked for. Beyond: its surroundings are those of the instant. */
  maxContextTies: 20_000,
  /** Traces in a page. Beyond: 400. */
  maxPageTraces: 1000,
  /** Traces that `offset` skips, all of which are found first. Beyond: 400; the cursor has no such limit. */
  maxTraceOffset: 10_000,
  /** Spans in one answer, all of which are held in memory. Beyond: 400. */
  maxSpans: 100_000,
  /** Rows that a search looks through first. Each further step takes `windowGrowth` times as many. */
  firstWindowRows: 100_000,
  windowGrowth: 8,
  /** How far around a range a trace's other spans are looked for: the widest that adds at most `maxReachRows`, else the last. */
  traceReachesMs: [DAY, HOUR, 5 * MINUTE, MINUTE],
  maxReachRows: 200_000,
  /** Points in a line of a chart. Beyond: 400. */
  maxPoints: 2000,
  /** Points that a chart gets at most when it names no step. */
  defaultPoints: 120,
  /** Points in all of an answer's lines. Beyond: 400. */
  maxChartValues: 200_000,
  /** How far before a chart a running total's previous point is looked for. Beyond: its first step may be empty. */
  pointLookbackMs: 15 * MINUTE,
  /** Exemplars for each step of a chart. Beyond: the highest are kept. */
  maxStepExemplars: 5,
  /** Fields in one request for values, each of which is a query. Beyond: 400. */
  maxValueFields: 20,
  /** Values of a field, and services, operations or metrics in a list. Beyond: 400. */
  maxListed: 10_000,
  /** How far before a stream's newest span Jaeger's lists of services and operations look. */
  jaegerNamesMs: 7 * DAY,
} as const;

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

export const indexLimits = {
  /** The size that an index aims at, as a share of its data file's. Beyond: it keeps fewer keys, in fewer bits. */
  targetShare: 1 / 5,
  /** So much is aimed at however small the data file is, since one read fetches it. */
  minTargetBytes: 16 * KiB,
  /** One index, which is built in memory. Beyond: fewer bits for each key, and it rules out less. */
  maxBytes: 64 * MiB,
  /** One column's text in a file that the writer indexes itself. Beyond: the file waits for upkeep. */
  maxFreshTextBytes: 64 * KiB,
  /** One such index, which lies in the log. Beyond: fewer bits for each key. */
  maxInlineBytes: 4 * KiB,
  /** All of a table's, which every reader of the log loads. Beyond: new files wait for upkeep. */
  maxTableInlineBytes: 2 * MiB,
  /** A row group of merged logs or traces, and the slice of a file that a lookup by trace id reads. */
  sliceRows: 32_768,
  /** Files of one scan that are read in part, each by a scan of its own. Beyond: all are read whole. */
  maxSlicedFiles: 32,
  /** One ranged read of an index. */
  chunkBytes: 16 * KiB,
  /** The chunks that a process keeps in memory. Beyond: the least recently used are read again. */
  maxCachedBytes: 32 * MiB,
  /** Files whose indexes are asked at once. */
  concurrency: 32,
  /** The start of a piece of text by which it is looked for. Beyond: the rest rules out no file. */
  maxSoughtCharacters: 160,
  /** The pieces of text that one scan looks for, and the ids. Beyond: the others rule out no file. */
  maxSoughtTexts: 64,
  maxSoughtIds: 10_000,
  /** Chunks of one index that are read for one piece of text. Beyond: the file is scanned. */
  maxChunksPerText: 16,
  /** What one query spends on indexes: reads, values asked about, and time. Beyond: the other files are scanned. */
  maxReads: 10_000,
  maxProbes: 1_000_000,
  maxMs: 5000,
  /** A regular expression whose literal parts are looked for. Beyond: every file is scanned. */
  maxPatternLength: 1000,
} as const;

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

export const logqlLimits = {
  /** Lines in an answer when the request names no `limit`, as in Loki. */
  defaultLines: 100,
  /** The largest `limit` on lines. Beyond: 400. */
  maxLines: 10_000,
  /** Rows that one SQL query hands to the stages that SQL cannot run, which bounds memory. Beyond: another query. */
  pageRows: 50_000,
  /** Counts with fewer columns than this, and no line, come in pages that are longer in proportion. */
  pageColumns: 20,
  /** Lines that one selector passes through such stages, which is about what a request has time for. Beyond: 400. */
  maxExaminedLines: 2_000_000,
  /** A range or an offset, so that times stay inside 64 bits. Beyond: 400. */
  maxDurationMs: 10 * 366 * 24 * HOUR,
  /** Alternatives of a filter that are written out in SQL. Beyond: the filter runs in Lakelet. */
  maxSqlAlternatives: 100,
  /** Labels that parsers give one line. Beyond: the line gets an `__error__`. */
  maxLabels: 2000,
  /** Text that a template builds. Beyond: the line gets an `__error__`. */
  maxTemplateLength: 1024 * KiB,
  /** Levels of a template's blocks and parentheses, and of JSON objects that become labels. Beyond: an error. */
  maxNesting: 64,
  /** Lines from which fields are detected when the request does not say. */
  defaultDetectionLines: 1000,
  /** How far back a request reaches when it names no start. */
  defaultSinceMs: 1 * HOUR,
  /** The same for labels, values and series. */
  defaultLabelsSinceMs: 6 * HOUR,
} as const;

export const prometheusLimits = {
  /** Data points that one selector reads from an engine, which pass through memory as text. Beyond: 422. */
  maxPoints: 5_000_000,
  /** Series times days that one selector reads. Beyond: 422. */
  maxBatches: 1_000_000,
  /** Rows in a selector's files. Beyond: its points are counted before any is read, which takes a query longer. */
  maxUncountedRows: 500_000,
  /** Rows in new files, all of whose series are read once for every selector. Beyond: each reads its own. */
  maxSharedRows: 2_000,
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

export const uiLimits = {
  /** Logs in a list or an export, all of which the tab holds in memory. Beyond: the page says to narrow the search. */
  maxLogs: 100_000,
  /** Logs that a live tail keeps. Beyond: the oldest are dropped. */
  maxTailLogs: 10_000,
  /** Logs shown with a trace. Beyond: the rest are a link away. */
  maxTraceLogs: 500,
} as const;

export const savedLimits = {
  /** All saved queries together, or all dashboards, as JSON. Each kind is one object, and must fit Lambda's reply. Beyond: 409. */
  maxShelfBytes: 4 * MiB,
  /** Saved queries, or dashboards, each of which is a row in the UI. Beyond: 409. */
  maxItems: 1000,
  /** Panels of a dashboard, each of which is a query at every refresh. Beyond: 400. */
  maxPanels: 50,
  /** Characters of a query. Beyond: 400. */
  maxQueryLength: 20_000,
  /** Characters of a name or a title. Beyond: 400. */
  maxNameLength: 120,
  /** Characters of a description. Beyond: 400. */
  maxDescriptionLength: 1000,
} as const;

export const crowdLimits = {
  /** Races that a writer loses before it stages its files, for one commit to take with everyone else's. */
  racesBeforeStaging: 2,
  /** Commits after a shared one for which writers stage at once. Beyond: they race again. */
  crowdedCommits: 8,
  /** How far back writers look for staged files. Beyond: their own writer commits them. */
  stagingWindowMs: 15 * SECOND,
  /** How long a writer leaves the commit to each one that staged within this long before it. */
  turnMs: 1 * SECOND,
  /** Between a waiting writer's looks at the log and at what is staged. */
  pollMs: 250,
  /** Writers' files that one commit takes. Beyond: the next commit. */
  maxAppendsPerCommit: 200,
  /** Batches that one checkpoint adds to a ledger file. Beyond: they get a part, which is read only once. */
  maxInlineLedgerBatches: 500,
  /** A reader that is behind reads this many entries of a checkpoint in the time of one more commit. */
  checkpointEntriesPerCommit: 1000,
} as const;

export const passLimits = {
  /** Hides the latency of idle tables' requests. Rewrites take turns whatever this is. */
  tablesAtOnce: 4,
  /** Rows of one stream that a scheduled pass merges itself, on AWS. Beyond: it queues the merges as jobs. */
  maxPassRows: 4_000_000,
  /** Enough to outweigh a job's reading of the whole log, and few enough that their paths fit a message. */
  mergesPerJob: 4,
  /** Jobs that a pass queues for one stream. Beyond: the next pass. */
  maxJobsPerPass: 500,
  /** The time between passes. Beyond: a job starts no more merges. */
  maxJobAgeMs: 300 * SECOND,
} as const;
