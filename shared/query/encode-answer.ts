import { encodeJson } from '../store/json-object.ts';
import { encodeArrow } from './arrow-answer.ts';
import { encodeCsv } from './csv-answer.ts';
import type { QueryAnswer } from './query-service.ts';
import { priceOf } from './route-query.ts';

export interface EncodedAnswer {
  readonly mediaType: string;
  readonly body: Uint8Array;
  /** Under the names that the API gives them. */
  readonly counters: Readonly<Record<string, string | number | boolean>>;
}

const formats = {
  json: { mediaType: 'application/json', encode: encodeJsonAnswer },
  csv: { mediaType: 'text/csv; charset=utf-8; header=present', encode: encodeCsv },
  arrow: { mediaType: 'application/vnd.apache.arrow.stream', encode: encodeArrow },
} as const;

/** The answer in the format that was asked for, with as many of its rows as fit in `maxBytes`. */
export function encodeAnswer(answer: QueryAnswer): EncodedAnswer {
  const { mediaType, encode } = formats[answer.format];
  const body = encode(answer);
  if (body.length <= answer.maxBytes || answer.rows.length === 0) {
    return { mediaType, body, counters: countersOf(answer) };
  }
  // Rows were gathered by their size as JSON, and another format can be larger.
  // The margin makes one more pass enough when rows are alike.
  const fitting = Math.floor((0.98 * answer.rows.length * answer.maxBytes) / body.length);
  return encodeAnswer({ ...answer, rows: answer.rows.slice(0, fitting), truncated: true });
}

function encodeJsonAnswer(answer: QueryAnswer): Uint8Array {
  const columns = answer.columns.map(({ name, type }) => ({ name, type }));
  return encodeJson({ columns, rows: answer.rows, ...countersOf(answer) });
}

function countersOf(answer: QueryAnswer): EncodedAnswer['counters'] {
  return {
    total_rows: answer.rows.length,
    truncated: answer.truncated,
    execution_time_ms: answer.executionTimeMs,
    engine: answer.engine,
    files_scanned: answer.filesScanned,
    bytes_scanned: answer.bytesScanned,
    engine_reason: answer.engineReason,
    price_usd: priceOf(answer.engine, answer.bytesScanned),
    ...(answer.percentileError !== undefined && { percentile_error: answer.percentileError }),
  };
}
