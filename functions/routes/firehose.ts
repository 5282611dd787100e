import { type IngestDependencies, Ingestor } from '../../shared/ingest/ingestor.ts';
import { decodeDelivery, readDelivery } from '../../shared/protocols/firehose.ts';
import { withFirehoseSettings } from '../../shared/protocols/firehose-headers.ts';
import { firehosePath } from '../http/failures.ts';
import { readInflatedBody } from '../http/inflated-body.ts';
import { type HttpResponse, jsonResponse } from '../http/messages.ts';
import type { Route, RouteContext } from '../http/router.ts';
import { destinationOf } from './stream-headers.ts';

/** Amazon Data Firehose's HTTP endpoint delivery. `/api/v1/ingest` takes it too, as in Parseable. */
export function firehoseRoutes(dependencies: IngestDependencies): Route[] {
  const ingestor = new Ingestor(dependencies);
  return [
    {
      method: 'POST',
      path: firehosePath,
      access: 'ingest',
      handle: (context) => takeDelivery(ingestor, context),
    },
  ];
}

export async function takeDelivery(ingestor: Ingestor, context: RouteContext): Promise<HttpResponse> {
  const request = { ...context.request, headers: withFirehoseSettings(context.request.headers) };
  const destination = destinationOf({ ...context, request }, request.headers['x-p-stream'] || 'firehose');
  const delivery = readDelivery(await readInflatedBody(request));
  const { requestId } = delivery;
  const idempotency = { key: `firehose/${requestId}` };
  await ingestor.accept('json', { ...destination, idempotency }, (now) => decodeDelivery(delivery, now));
  return jsonResponse({ requestId, timestamp: Date.now() });
}
