import { inflateBody } from '../../shared/codec/inflate.ts';
import { quote, RequestError } from '../../shared/errors.ts';
import { type IngestDependencies, Ingestor } from '../../shared/ingest/ingestor.ts';
import { ingestLimits } from '../../shared/limits.ts';
import { encodeExportResponse, encodingOf, mediaTypes } from '../../shared/otlp/responses.ts';
import { type Signal, signals } from '../../shared/table/built-in-columns.ts';
import type { HttpResponse } from '../http/messages.ts';
import type { Route, RouteContext } from '../http/router.ts';

/** OTLP/HTTP: `/v1/logs`, `/v1/traces` and `/v1/metrics`. */
export function otlpRoutes(dependencies: IngestDependencies): Route[] {
  const ingestor = new Ingestor(dependencies);
  return signals.map((signal) => ({
    method: 'POST',
    path: `/v1/${signal}`,
    access: 'ingest',
    handle: (context) => exportSignal(ingestor, signal, context),
  }));
}

async function exportSignal(
  ingestor: Ingestor,
  signal: Signal,
  { request, principal }: RouteContext,
): Promise<HttpResponse> {
  const { 'content-type': contentType, 'content-encoding': contentEncoding } = request.headers;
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
  const stream = request.headers['x-p-stream'] || signal;
  if (!principal.mayUse(stream))
    throw new RequestError(403, 'forbidden', `This key may not write to ${quote(stream)}.`);
  const { maxBodyBytes } = ingestLimits;
  const body = await inflateBody(await request.readBody(maxBodyBytes), contentEncoding, maxBodyBytes);
  const partial = await ingestor.acceptOtlp({ signal, stream, encoding, body });
  return {
    status: 200,
    headers: { 'content-type': mediaTypes[encoding] },
    body: encodeExportResponse(encoding, signal, partial),
  };
}
