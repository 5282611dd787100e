const MiB = 1024 * 1024;
const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

export const exploreLimits = {
  /** Characters in a search. Beyond: 400. */
  maxSearchLength: 4096,
  /** Words and comparisons in a search, each of which is a test on every row. Beyond: 400. */
  maxSearchTerms: 100,
  /** Parentheses and negations inside one another, which bounds recursion. Beyond: 400. */
  maxSearchNesting: 16,
  /** Text fields of a JSON stream in which a bare word is looked for. Beyond: name the field. */
  maxSearchedFields: 50,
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
