import { FormatError, RequestError, UnavailableError } from '../../shared/errors.ts';
import { encodeStatus, encodingOf, mediaTypes } from '../../shared/otlp/responses.ts';
import { type HttpRequest, type HttpResponse, jsonResponse } from './messages.ts';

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

/** A `google.rpc.Status` in the request's encoding on OTLP paths, and `{error: {code, message}}` elsewhere. */
export function failureResponse(
  request: Pick<HttpRequest, 'path' | 'headers'>,
  failure: Failure,
): HttpResponse {
  const { status, code, message } = failure;
  const headers: Record<string, string> = {};
  if (status === 401) headers['www-authenticate'] = 'Bearer realm="lakelet"';
  if (status === 503) headers['retry-after'] = '1';
  if (!/^(\/api\/v1\/ingest)?\/v1(development)?\//.test(request.path)) {
    const response = jsonResponse({ error: { code, message } }, status);
    return { ...response, headers: { ...response.headers, ...headers } };
  }
  const encoding = encodingOf(request.headers['content-type']) ?? 'json';
  headers['content-type'] = mediaTypes[encoding];
  return { status, headers, body: encodeStatus(encoding, status, message) };
}
