import type { Failure } from './failures.ts';
import { type HttpResponse, jsonResponse } from './messages.ts';

/** Failures of the query under a request that was itself well formed. */
const executionCodes: ReadonlySet<string> = new Set(['query_failed', 'scan_too_large', 'result_too_large']);

/** A failure as Prometheus's query API reports it, with the status that goes with its `errorType` there. */
export function prometheusFailure(failure: Failure): HttpResponse {
  const [status, errorType] = classify(failure);
  return jsonResponse({ status: 'error', errorType, error: failure.message }, status);
}

function classify({ status, code }: Failure): [status: number, errorType: string] {
  if (code === 'query_timeout') return [503, 'timeout'];
  if (code === 'query_cancelled') return [499, 'canceled'];
  if (status === 422 || executionCodes.has(code)) return [422, 'execution'];
  if (status === 404) return [status, 'not_found'];
  if (status === 429 || status >= 500) return [status, 'unavailable'];
  return [status, 'bad_data'];
}
