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
