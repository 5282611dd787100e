import { FormatError, RequestError, UnavailableError } from '../../shared/errors.ts';
import { encodeStatus, encodingOf, mediaTypes, type PartialSuccess } from '../../shared/otlp/responses.ts';
import { isFromFirehose } from '../../shared/protocols/firehose-headers.ts';
import { jaegerFailure } from './jaeger-failure.ts';
import { type HttpRequest, type HttpResponse, jsonResponse } from './messages.ts';
import { prometheusFailure } from './prometheus-failure.ts';

export interface Failure {
  readonly status: number;
  readonly code: string;
  readonly message: string;
}

/** Whatever is not the caller's mistake is a 503: OTLP clients retry that, and drop their data on a 500. */
export function failureOf(error: unknown): Failure {
  if (error instanceof RequestError)
    return { status: error.status, code: error.code, message: error.message };
  if (error instanceof UnavailableError) return { status: 503, code: 'unavailable', message: error.message };
  if (error instanceof FormatError) return { status: 503, code: 'unreadable_data', message: error.message };
  return {
    status: 503,
    code: 'internal',
    message: 'The request failed unexpectedly. The server log says why.',
  };
}

export const firehosePath = '/api/v1/ingest/firehose';

/** Firehose's limit. It takes a reply with a longer message for a 500. */
const MAX_FIREHOSE_MESSAGE = 8192;

/**
 * A `google.rpc.Status` in the request's encoding on OTLP paths, Firehose's and Prometheus's own shapes
 * for them, and `{error: {code, message}}` elsewhere.
 */
export function failureResponse(
  request: Pick<HttpRequest, 'path' | 'headers'>,
  failure: Failure,
): HttpResponse {
  const { status, message } = failure;
  const headers: Record<string, string> = {};
  if (status === 401) headers['www-authenticate'] = 'Bearer realm="lakelet"';
  if (status === 503) headers['retry-after'] = '1';
  if (/^(\/api\/v1\/ingest)?\/v1(development)?\//.test(request.path)) {
    const encoding = encodingOf(request.headers['content-type']) ?? 'json';
    headers['content-type'] = mediaTypes[encoding];
    return { status, headers, body: encodeStatus(encoding, status, message) };
  }
  const response = inCallersShape(request, failure);
  return { ...response, headers: { ...response.headers, ...headers } };
}

function inCallersShape(
  { path, headers }: Pick<HttpRequest, 'path' | 'headers'>,
  failure: Failure,
): HttpResponse {
  if (isFromFirehose(headers) || path === firehosePath)
    return firehoseFailure(headers['x-amz-firehose-request-id'], failure);
  if (/^\/prometheus\/api\/v1\/(?!write)/.test(path)) return prometheusFailure(failure);
  if (/^\/loki\/api\/v1\/(?!push)/.test(path)) return lokiFailure(failure);
  if (path.startsWith('/jaeger/')) return jaegerFailure(path, failure);
  const { status, code, message } = failure;
  return jsonResponse({ error: { code, message } }, status);
}

/** Plain text, which Grafana shows as it is. To Loki, a query that is too large is a 400 like any other. */
function lokiFailure({ status, message }: Failure): HttpResponse {
  const headers = { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff' };
  return { status: status === 422 ? 400 : status, headers, body: message };
}

/** Never a 413, after which Firehose drops the delivery. After any other it goes to the backup bucket. */
function firehoseFailure(requestId = '', { status, message }: Failure): HttpResponse {
  const errorMessage = message.slice(0, MAX_FIREHOSE_MESSAGE).toWellFormed();
  return jsonResponse({ requestId, timestamp: Date.now(), errorMessage }, status === 413 ? 400 : status);
}

/** Loki and Prometheus have no partial success: rejected records are a 400, which is logged and not retried. */
export function noContentUnless(request: HttpRequest, partial: PartialSuccess | undefined): HttpResponse {
  if (!partial?.rejected) return { status: 204, headers: {}, body: '' };
  return failureResponse(request, { status: 400, code: 'rejected_records', message: partial.message });
}
