import type { EngineName } from '../../shared/query/query-engine.ts';
import { stepParameter } from '../../shared/saved/vocabulary.ts';
import { ApiError, api } from '../api/client.ts';
import { plural } from '../format/numbers.ts';
import type { TimeRange } from '../state/time-range.ts';
import type { Frame, Result, Rows } from './result.ts';
import { stepOf } from './steps.ts';

export const QUERY_PATH = '/api/v1/query';

export interface SqlRequest {
  readonly sql: string;
  readonly params: Readonly<Record<string, number>>;
  readonly start_time?: string;
  readonly end_time?: string;
  readonly limit?: number;
  readonly engine?: EngineName;
}

interface Answer extends Rows {
  readonly truncated: boolean;
  readonly execution_time_ms: number;
  readonly engine: EngineName;
  readonly files_scanned: number;
  readonly bytes_scanned: number;
  readonly price_usd: number;
  readonly percentile_error?: number;
}

interface Running {
  readonly id: string;
}

export type SqlResult = Answer & Result;

const MAX_FAILED_POLLS = 3;
const RETRY_MS = 2000;
/** With no range, `:step` is an hour. */
const UNBOUNDED_STEP = 3600;

export function sqlRequest(sql: string, range: TimeRange | undefined): SqlRequest {
  return { sql, params: { [stepParameter]: range ? stepOf(range) : UNBOUNDED_STEP }, ...range?.params };
}

/** Polls until the answer comes. Aborting stops the query on the server too. */
export async function runSql(request: SqlRequest, signal: AbortSignal): Promise<SqlResult> {
  // This request is never aborted. Lambda cannot see a client leave, so only the id that it brings can stop Athena.
  let outcome = await api<Answer | Running>(QUERY_PATH, { body: request, headers: { prefer: 'wait=1' } });
  while ('id' in outcome) {
    const path: string = `${QUERY_PATH}/${outcome.id}`;
    outcome = await poll(path, signal).catch((error: unknown) => {
      if (signal.aborted || mayPass(error)) void Promise.allSettled([api(path, { method: 'DELETE' })]);
      throw error;
    });
  }
  const cut = `The query has more than these ${plural(outcome.rows.length, 'row')}.`;
  return { ...outcome, frame: frameOf(request), warnings: outcome.truncated ? [cut] : [] };
}

function frameOf({ sql, params, start_time, end_time }: SqlRequest): Frame | undefined {
  if (!start_time || !end_time) return undefined;
  const step = sql.includes(`:${stepParameter}`) ? params[stepParameter] : undefined;
  return { startMs: Date.parse(start_time), endMs: Date.parse(end_time), stepMs: step && step * 1000 };
}

/** A query that has been paid for is not given up for one lost request. */
async function poll(path: string, signal: AbortSignal): Promise<Answer | Running> {
  for (let failures = 1; ; failures++) {
    try {
      // Short, since a browser has few connections for a dashboard's many queries.
      return await api(path, { signal, headers: { prefer: 'wait=5' } });
    } catch (error) {
      if (failures === MAX_FAILED_POLLS || !mayPass(error)) throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

function mayPass(error: unknown): boolean {
  return error instanceof ApiError && [0, 429, 502, 503, 504].includes(error.status);
}
