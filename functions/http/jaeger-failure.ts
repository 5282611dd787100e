import type { Failure } from './failures.ts';
import { type HttpResponse, jsonResponse } from './messages.ts';

/**
 * A failure in the shape of the Jaeger API that `path` belongs to. A refused key gets plain text, since Grafana's
 * test of a data source ignores the status and takes any JSON for a success.
 */
export function jaegerFailure(path: string, { status, message }: Failure): HttpResponse {
  if (status === 401 || status === 403)
    return { status, headers: { 'content-type': 'text/plain; charset=utf-8' }, body: message };
  if (path.startsWith('/jaeger/api/v3/'))
    return jsonResponse({ error: { httpCode: status, message } }, status);
  const errors = [{ code: status, msg: message }];
  return jsonResponse({ data: null, total: 0, limit: 0, offset: 0, errors }, status);
}
