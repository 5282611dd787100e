import { fromCharset } from '../../shared/codec/text-encodings.ts';
import { quote, RequestError } from '../../shared/errors.ts';
import { type Destination, type IngestDependencies, Ingestor } from '../../shared/ingest/ingestor.ts';
import { decodeJsonEvents } from '../../shared/ingest/json-events.ts';
import { logFormats, withLineParts } from '../../shared/ingest/log-formats.ts';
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
    const lineField = lineFieldOf(source, request.headers['x-p-extract-log']);
    const fields = new Map([
      ...(destination.fields ?? []),
      ...(source ? [['p_format', source] as const] : []),
    ]);
    const body = fromCharset(await readInflatedBody(request), request.headers['content-type']);
    let accepted = 0;
    const partial = await ingestor.accept('json', { ...destination, fields }, (now) => {
      const decoded = decodeJsonEvents(body, now);
      accepted = decoded.rows.rowCount;
      return source && lineField
        ? { ...decoded, rows: withLineParts(decoded.rows, source, lineField) }
        : decoded;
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

/** The field whose raw line is to be taken apart, if the source is a format that has lines. */
function lineFieldOf(source: string | undefined, extractLog: string | undefined): string | undefined {
  if (source === undefined || source === 'json' || source === 'kinesis') return undefined;
  if (logFormats.includes(source)) return extractLog;
  const remedy = /^otel-(logs|traces|metrics)$/.test(source)
    ? `is for OTLP, which goes to /v1/${source.slice('otel-'.length)}`
    : `is not known. Use json, kinesis, ${logFormats.join(', ')}, or leave it out`;
  throw new RequestError(400, 'invalid_header', `X-P-Log-Source ${quote(source)} ${remedy}.`);
}
