import { inflateBody } from '../../shared/codec/inflate.ts';
import { RequestError } from '../../shared/errors.ts';
import { type IngestDependencies, Ingestor } from '../../shared/ingest/ingestor.ts';
import { ingestLimits } from '../../shared/limits.ts';
import { encodingOf } from '../../shared/otlp/responses.ts';
import { decodeLokiPush } from '../../shared/protocols/loki-push.ts';
import { noContentUnless } from '../http/failures.ts';
import { readInflatedBody } from '../http/inflated-body.ts';
import type { HttpRequest } from '../http/messages.ts';
import type { Route } from '../http/router.ts';
import { destinationOf } from './stream-headers.ts';

/** Loki's push API. As in Loki, a body of any type but JSON is protobuf in snappy. */
export function lokiPushRoutes(dependencies: IngestDependencies): Route[] {
  const ingestor = new Ingestor(dependencies);
  return [
    {
      method: 'POST',
      path: '/loki/api/v1/push',
      access: 'ingest',
      async handle(context) {
        const { request } = context;
        const destination = destinationOf(context, request.headers['x-p-stream'] || 'logs');
        const encoding = encodingOf(request.headers['content-type']) ?? 'protobuf';
        const body = await (encoding === 'json' ? readInflatedBody(request) : readProtobuf(request));
        const partial = await ingestor.accept('logs', destination, (now) =>
          decodeLokiPush(encoding, body, now),
        );
        return noContentUnless(request, partial);
      },
    },
  ];
}

/** Some senders name the snappy in `Content-Encoding`, and some name a second compression around it. */
async function readProtobuf(request: HttpRequest): Promise<Uint8Array> {
  const outer = request.headers['content-encoding']?.replace(/^\s*snappy\s*$/i, '');
  const block = await readInflatedBody(request, outer);
  return inflateBody(block, 'snappy', ingestLimits.maxBodyBytes).catch((cause: unknown) => {
    if (block[0] !== 0x7b || !(cause instanceof RequestError)) throw cause;
    const message = `${cause.message} It looks like JSON: send Content-Type: application/json.`;
    throw new RequestError(cause.status, cause.code, message, { cause });
  });
}
