import { dayMs, dayStartMs } from './grow.ts';

export interface Question {
  name: string;
  sql: string;
  /** How far back it looks. With none, it has no time range. */
  lastMs?: number;
  /** `$range` stands for the time range. Of several spellings, the fastest counts. */
  peer: string[];
  /** How far numbers may differ, as a share. */
  tolerance?: number;
}

/** Values that occur in the data, for the lookups. */
export interface Needles {
  traceId: string;
  logTraceId: string;
  word: string;
  userId: string;
}

/** Not a round time, as "now" never is. */
export const nowMs = dayStartMs + dayMs - 433_217;

const minute = 60_000;
const hour = 60 * minute;
const nanoseconds = 'toUnixTimestamp64Nano(Timestamp)';

/** Each is ordered fully, so that the two answers can be compared row by row. */
export function questionsFor({ traceId, logTraceId, word, userId }: Needles): Question[] {
  const traceSpans = `SELECT SpanId, ServiceName, SpanName, ${nanoseconds}, Duration FROM traces WHERE TraceId = '${traceId}'`;
  const edge = (time: string) => `(SELECT ${time} FROM traces_times WHERE TraceId = '${traceId}')`;
  const wordLines = (condition: string) =>
    `SELECT ${nanoseconds}, ServiceName, Body FROM logs WHERE ${condition} ORDER BY 1, 2, 3`;
  return [
    {
      name: 'A trace by id, at any time',
      sql: `SELECT span_id, service_name, operation_name, p_time_ns, duration_ns FROM traces
        WHERE trace_id = '${traceId}' ORDER BY span_id`,
      peer: [
        `${traceSpans} ORDER BY SpanId`,
        `${traceSpans} AND Timestamp >= ${edge('min(Start)')} AND Timestamp < ${edge('max(End) + 1')} ORDER BY SpanId`,
      ],
    },
    {
      name: 'Spans and errors by service, 24 h',
      lastMs: dayMs,
      sql: "SELECT service_name, count(*), count_if(status_code = 'error') FROM traces GROUP BY 1 ORDER BY 1",
      peer: [
        "SELECT ServiceName, count(), countIf(StatusCode = 'Error') FROM traces WHERE $range GROUP BY 1 ORDER BY 1",
      ],
    },
    {
      name: "p95 of a service's operations, 24 h",
      lastMs: dayMs,
      sql: `SELECT operation_name, approx_percentile(duration_ns, 0.95) FROM traces
        WHERE service_name = 'productcatalogservice' GROUP BY 1 ORDER BY 1`,
      peer: [
        `SELECT SpanName, quantile(0.95)(Duration) FROM traces
          WHERE $range AND ServiceName = 'productcatalogservice' GROUP BY 1 ORDER BY 1`,
      ],
      // ClickHouse's estimate comes from a sample of 8,192 values.
      tolerance: 0.25,
    },
    {
      name: "A service's errors by minute, 1 h",
      lastMs: hour,
      sql: `SELECT to_unixtime(date_trunc('minute', p_timestamp)), count(*), count_if(status_code = 'error')
        FROM traces WHERE service_name = 'frontend' GROUP BY 1 ORDER BY 1`,
      peer: [
        `SELECT toUnixTimestamp(toStartOfMinute(Timestamp)), count(), countIf(StatusCode = 'Error')
          FROM traces WHERE $range AND ServiceName = 'frontend' GROUP BY 1 ORDER BY 1`,
      ],
    },
    {
      name: "A service's 20 slowest spans, 1 h",
      lastMs: hour,
      sql: `SELECT trace_id, span_id, operation_name, duration_ns FROM traces WHERE service_name = 'frontend'
        ORDER BY duration_ns DESC, span_id LIMIT 20`,
      peer: [
        `SELECT TraceId, SpanId, SpanName, Duration FROM traces WHERE $range AND ServiceName = 'frontend'
          ORDER BY Duration DESC, SpanId LIMIT 20`,
      ],
    },
    {
      name: 'The latest 100 failed spans, 24 h',
      lastMs: dayMs,
      sql: `SELECT p_time_ns, span_id, trace_id, service_name, operation_name FROM traces
        WHERE status_code = 'error' ORDER BY p_time_ns DESC, span_id LIMIT 100`,
      peer: [
        `SELECT ${nanoseconds}, SpanId, TraceId, ServiceName, SpanName FROM traces
          WHERE $range AND StatusCode = 'Error' ORDER BY Timestamp DESC, SpanId LIMIT 100`,
      ],
    },
    {
      name: 'HTTP 5xx by service, 24 h',
      lastMs: dayMs,
      sql: 'SELECT service_name, count(*) FROM traces WHERE "http.status_code" >= 500 GROUP BY 1 ORDER BY 1',
      peer: [
        `SELECT ServiceName, count() FROM traces
          WHERE $range AND toUInt16OrZero(SpanAttributes['http.status_code']) >= 500 GROUP BY 1 ORDER BY 1`,
      ],
    },
    {
      name: 'The 10 commonest RPC methods, 1 h',
      lastMs: hour,
      sql: `SELECT "rpc.method", count(*) FROM traces WHERE "rpc.method" IS NOT NULL
        GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`,
      peer: [
        `SELECT SpanAttributes['rpc.method'] AS method, count() FROM traces WHERE $range AND method != ''
          GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`,
      ],
    },
    {
      name: 'The latest 100 log lines, 15 min',
      lastMs: 15 * minute,
      sql: 'SELECT p_time_ns, service_name, body FROM logs ORDER BY p_time_ns DESC, service_name, body LIMIT 100',
      peer: [
        `SELECT ${nanoseconds}, ServiceName, Body FROM logs WHERE $range
          ORDER BY Timestamp DESC, ServiceName, Body LIMIT 100`,
      ],
    },
    {
      name: volumeChart,
      lastMs: dayMs,
      sql: `SELECT to_unixtime(date_bin(INTERVAL '15' MINUTE, p_timestamp)), coalesce(severity_text, ''), count(*)
        FROM logs GROUP BY 1, 2 ORDER BY 1, 2`,
      peer: [
        `SELECT toUnixTimestamp(toStartOfFifteenMinutes(Timestamp)), SeverityText, count() FROM logs
          WHERE $range GROUP BY 1, 2 ORDER BY 1, 2`,
      ],
    },
    {
      name: 'A rare word, at any time',
      sql: `SELECT p_time_ns, service_name, body FROM logs WHERE lower(body) LIKE '%${word}%' ORDER BY 1, 2, 3`,
      peer: [wordLines(`lower(Body) LIKE '%${word}%'`), wordLines(`hasToken(lower(Body), '${word}')`)],
    },
    {
      name: 'A common word by service, 24 h',
      lastMs: dayMs,
      sql: "SELECT service_name, count(*) FROM logs WHERE lower(body) LIKE '%conversion%' GROUP BY 1 ORDER BY 1",
      peer: ["lower(Body) LIKE '%conversion%'", "hasToken(lower(Body), 'conversion')"].map(
        (condition) =>
          `SELECT ServiceName, count() FROM logs WHERE $range AND ${condition} GROUP BY 1 ORDER BY 1`,
      ),
    },
    {
      name: "A trace's log lines, at any time",
      sql: `SELECT p_time_ns, service_name, body FROM logs WHERE trace_id = '${logTraceId}' ORDER BY 1, 2, 3`,
      peer: [wordLines(`TraceId = '${logTraceId}'`)],
    },
    {
      name: "One user's log lines, 24 h",
      lastMs: dayMs,
      sql: `SELECT p_time_ns, service_name, body FROM logs WHERE "userId" = '${userId}' ORDER BY 1, 2, 3`,
      peer: [wordLines(`$range AND LogAttributes['userId'] = '${userId}'`)],
    },
  ];
}

export const volumeChart = 'Log volume by level, 24 h';

/** Picks values from the middle of the day. The word is the end of an order's id. */
export function needlesIn(session): Needles {
  const after = `Timestamp > fromUnixTimestamp64Milli(${dayStartMs + dayMs / 3})`;
  const first = (value: string, table: string, condition: string) =>
    session
      .query(
        `SELECT ${value} FROM ${table} WHERE ${after} AND ${condition} ORDER BY Timestamp, 1 LIMIT 1`,
        'TSV',
      )
      .trim();
  return {
    traceId: first('TraceId', 'traces', "ServiceName = 'checkoutservice'"),
    logTraceId: first('TraceId', 'logs', "ServiceName = 'quoteservice' AND TraceId != ''"),
    word: first("extract(Body, '-([0-9a-f]{12}),')", 'logs', "ServiceName = 'frauddetectionservice'"),
    userId: first("LogAttributes['userId']", 'logs', "LogAttributes['userId'] != ''"),
  };
}
