const KiB = 2 ** 10;
const MiB = 2 ** 20;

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
