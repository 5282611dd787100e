import { quote, RequestError } from '../../shared/errors.ts';
import { type IngestDependencies, Ingestor } from '../../shared/ingest/ingestor.ts';
import { encodeExportResponse, encodingOf, mediaTypes } from '../../shared/otlp/responses.ts';
import { type Signal, signals } from '../../shared/table/built-in-columns.ts';
import { readInflatedBody } from '../http/inflated-body.ts';
import type { HttpResponse } from '../http/messages.ts';
import type { Route, RouteContext } from '../http/router.ts';
import { destinationOf } from './stream-headers.ts';

/** A collector whose endpoint is Parseable's `/api/v1/ingest` adds OTLP's path to that. */
const bases = ['', '/api/v1/ingest'];

/** OTLP/HTTP: `/v1/logs`, `/v1/traces` and `/v1/metrics`. */
export function otlpRoutes(dependencies: IngestDependencies): Route[] {
  const ingestor = new Ingestor(dependencies);
  return bases.flatMap((base) =>
    signals.map(
      (signal): Route => ({
        method: 'POST',
        path: `${base}/v1/${signal}`,
        access: 'ingest',
        handle: (context) => exportSignal(ingestor, signal, context),
      }),
    ),
  );
}

async function exportSignal(
  ingestor: Ingestor,
  signal: Signal,
  context: RouteContext,
): Promise<HttpResponse> {
  const { request } = context;
  const contentType = request.headers['content-type'];
  const encoding = encodingOf(contentType);
  if (!encoding) {
    const problem = contentType
      ? `The Content-Type ${quote(contentType)} is not supported`
      : 'The request has no Content-Type';
    throw new RequestError(
      415,
      'unsupported_type',
      `${problem}. Use ${mediaTypes.protobuf} or ${mediaTypes.json}.`,
    );
  }
  const destination = destinationOf(context, request.headers['x-p-stream'] || signal);
  const partial = await ingestor.acceptOtlp({
    ...destination,
    signal,
    encoding,
    body: await readInflatedBody(request),
  });
  return {
    status: 200,
    headers: { 'content-type': mediaTypes[encoding] },
    body: encodeExportResponse(encoding, signal, partial),
  };
}
