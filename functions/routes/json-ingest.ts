import { quote, RequestError } from '../../shared/errors.ts';
import { type Destination, type IngestDependencies, Ingestor } from '../../shared/ingest/ingestor.ts';
import { decodeJsonEvents } from '../../shared/ingest/json-events.ts';
import { isFromFirehose } from '../../shared/protocols/firehose-headers.ts';
import { readInflatedBody } from '../http/inflated-body.ts';
import { type HttpResponse, jsonResponse } from '../http/messages.ts';
import type { Route, RouteContext } from '../http/router.ts';
import { takeDelivery } from './firehose.ts';
import { destinationOf } from './stream-headers.ts';

/** JSON events, at Parseable's two paths. The content type is ignored, since shippers disagree on it. */
export function jsonIngestRoutes(dependencies: IngestDependencies): Route[] {
  const ingestor = new Ingestor(dependencies);

  async function ingest({ request }: RouteContext, destination: Destination): Promise<HttpResponse> {
    const source = destination.settings?.logSource;
    if (source?.startsWith('otel-')) {
      const message = `X-P-Log-Source ${quote(source)} is for OTLP, which goes to /v1/${source.slice('otel-'.length)}.`;
      throw new RequestError(400, 'invalid_header', message);
    }
    const body = await readInflatedBody(request);
    let accepted = 0;
    const partial = await ingestor.accept('json', destination, (now) => {
      const decoded = decodeJsonEvents(body, now);
      accepted = decoded.rows.rowCount;
      return decoded;
    });
    return jsonResponse({ accepted, warning: partial?.message });
  }

  return [
    {
      method: 'POST',
      path: '/api/v1/ingest',
      access: 'ingest',
      async handle(context) {
        if (isFromFirehose(context.request.headers)) return takeDelivery(ingestor, context);
        const stream = context.request.headers['x-p-stream'];
        if (!stream)
          throw new RequestError(400, 'invalid_header', 'Name the stream in the header X-P-Stream.');
        return ingest(context, destinationOf(context, stream));
      },
    },
    {
      method: 'POST',
      path: '/api/v1/logstream/{stream}',
      access: 'ingest',
      handle: async (context) =>
        ingest(context, { ...destinationOf(context, context.param('stream')), mustExist: true }),
    },
  ];
}
