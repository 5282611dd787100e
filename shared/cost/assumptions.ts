/** The stack's default settings that cost money. A test holds them to the synthesised template. */
export const deployment = {
  memoryMb: { ingest: 1769, writer: 1769, api: 3008, maintenance: 3008 },
  /** Above the 512 MB that come free. */
  extraDiskMb: { ingest: 0, writer: 0, api: 3584, maintenance: 9728 },
  batchWindowSeconds: 10,
  maxEventMessages: 1000,
  writerConcurrency: 2,
  passMinutes: 5,
  polledQueues: 2,
  alarmMetrics: 7,
  secrets: 1,
} as const;

/** What cannot be measured without AWS. `docs/cost.md` gives the reasons. */
export const assumed = {
  daysPerMonth: 30,
  /** The middle of the 100 to 200 ms that AWS quotes for small objects. */
  s3CallMs: 150,
  sqsCallMs: 20,
  /** A merge's input files that are fetched side by side. */
  fetchesAtOnce: 8,
  /** Events a second from which writers stage their files. */
  crowdedEventsPerSecond: 1,
  /** Lambda's own part of an invocation, and the framework's. */
  invocationMs: 5,
  coldStartMs: 1000,
  /** How often Lambda replaces an instance that is in use. */
  instanceMinutes: 120,
  /** Lambda keeps five long polls of 20 s open on a queue. */
  pollsPerMinute: 15,
  /** The lines that Lambda and the metrics add to the log. */
  logBytesPerInvocation: 600,
  /** The example Collector configuration sends a signal once it has this much, or after this long. */
  collector: { requestBytes: 1e6, flushSeconds: 2 },
  /** Each runs on Athena, and reads every column of this much time in all streams. */
  query: { hours: 1, seconds: 5, s3Gets: 100 },
  /** Rows written, and the four of the hot tier. */
  customMetrics: 5,
} as const;

/** The workload of an estimate that gives only its volume, and the volumes of one that gives nothing. */
export const usualWorkload = {
  streams: 3,
  retentionDays: 30,
  queriesPerDay: 100,
  batchWindowSeconds: deployment.batchWindowSeconds,
} as const;
export const usualVolumes: readonly number[] = [0, 1, 100, 10_000];

const EVENT_BYTES = 6 * 2 ** 20;
/** A record's receipt handle and attributes, which count towards the event's size. */
const RECORD_BYTES = 1000;

/** The most messages of this size that Lambda gives the writer at once. */
export function messagesPerEvent(messageBytes: number): number {
  return Math.min(deployment.maxEventMessages, Math.floor(EVENT_BYTES / (messageBytes + RECORD_BYTES)));
}
