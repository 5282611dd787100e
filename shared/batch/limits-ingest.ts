const MiB = 2 ** 20;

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
