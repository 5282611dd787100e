const KiB = 1024;
const MiB = 1024 * KiB;
const SECOND = 1000;
const MINUTE = 60 * SECOND;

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
  /** The `X-P-Time-Partition-Limit` of `--time-field`, which reaches back past 1970. */
  timePartitionDays: 36_500,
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
