import { quote, RequestError } from '../../shared/errors.ts';
import { type IngestDependencies, Ingestor } from '../../shared/ingest/ingestor.ts';
import { encodingOf } from '../../shared/otlp/responses.ts';
import { MetadataMemory } from '../../shared/protocols/metadata-memory.ts';
import type { RemoteWriteVersion } from '../../shared/protocols/prometheus-request.ts';
import { decodeRemoteWrite } from '../../shared/protocols/remote-write.ts';
import { noContentUnless } from '../http/failures.ts';
import { readInflatedBody } from '../http/inflated-body.ts';
import type { HttpResponse } from '../http/messages.ts';
import type { Route, RouteContext } from '../http/router.ts';
import { destinationOf } from './stream-headers.ts';

const versionsByMessage: ReadonlyMap<string, RemoteWriteVersion> = new Map([
  ['prometheus.WriteRequest', 1],
  ['io.prometheus.write.v2.Request', 2],
]);

/** Prometheus remote write 1.0 and 2.0, at Prometheus's own path and under Grafana's base for it. */
export function remoteWriteRoutes(dependencies: IngestDependencies): Route[] {
  const ingestor = new Ingestor(dependencies);
  const memory = new MetadataMemory();

  async function handle(context: RouteContext): Promise<HttpResponse> {
    const { request } = context;
    const version = versionOf(request.headers['content-type']);
    const destination = destinationOf(context, request.headers['x-p-stream'] || 'metrics');
    const body = await readInflatedBody(request, request.headers['content-encoding'] ?? 'snappy');
    const counts: Record<string, string> = {};
    const partial = await ingestor.accept('metrics', destination, (now) => {
      const { written, ...decoded } = decodeRemoteWrite(
        { version, body, stream: destination.stream },
        memory,
        now,
      );
      for (const [what, count] of Object.entries(written))
        counts[`x-prometheus-remote-write-${what}-written`] = String(count);
      return decoded;
    });
    const response = noContentUnless(request, partial);
    return { ...response, headers: { ...response.headers, ...counts } };
  }

  return ['/prometheus/api/v1/write', '/api/v1/write'].map((path) => ({
    method: 'POST',
    path,
    access: 'ingest',
    handle,
  }));
}

/** A 415 is what makes a sender of a later version try an earlier one. */
function versionOf(contentType = 'application/x-protobuf'): RemoteWriteVersion {
  const message = /;\s*proto="?([^\s;"]*)/i.exec(contentType)?.[1];
  const version = message === undefined ? 1 : versionsByMessage.get(message);
  if (version && encodingOf(contentType) === 'protobuf') return version;
  const supported = [...versionsByMessage.keys()].join(' or ');
  throw new RequestError(
    415,
    'unsupported_type',
    `The Content-Type ${quote(contentType)} is not supported. Use application/x-protobuf, with proto=${supported}.`,
  );
}
