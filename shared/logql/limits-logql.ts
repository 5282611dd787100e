const KiB = 1024;
const HOUR = 3_600_000;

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
