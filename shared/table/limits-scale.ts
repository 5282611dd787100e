const SECOND = 1000;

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
