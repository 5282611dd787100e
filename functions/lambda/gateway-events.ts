import * as z from 'zod';
import { RequestError, UnavailableError } from '../../shared/errors.ts';
import { awsLimits } from '../../shared/limits.ts';
import type { HttpRequest, HttpResponse } from '../http/messages.ts';

const texts = z.record(z.string(), z.string().nullable()).nullish();
const lists = z.record(z.string(), z.array(z.string())).nullish();
const body = { body: z.string().nullish(), isBase64Encoded: z.boolean().nullish() };

const httpApiEventSchema = z.object({
  version: z.literal('2.0'),
  rawPath: z.string(),
  rawQueryString: z.string().nullish(),
  headers: texts,
  cookies: z.array(z.string()).nullish(),
  requestContext: z.object({ stage: z.string(), http: z.object({ method: z.string() }) }),
  ...body,
});

const restApiEventSchema = z.object({
  httpMethod: z.string(),
  /** The route's template, such as `/v1/{proxy+}`. */
  resource: z.string(),
  pathParameters: texts,
  requestContext: z.object({ path: z.string().nullish() }).nullish(),
  multiValueHeaders: lists,
  multiValueQueryStringParameters: lists,
  ...body,
});

const eventSchema = z.union([httpApiEventSchema, restApiEventSchema]);

export interface GatewayResult {
  readonly statusCode: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
  readonly isBase64Encoded: boolean;
}

type RequestHead = Omit<HttpRequest, 'signal' | 'readBody'>;

/** The request in an event from an HTTP API (payload format 2.0) or a REST API. Throws on any other event. */
export function requestOf(input: unknown): Omit<HttpRequest, 'signal'> {
  const event = eventSchema.parse(input);
  return {
    ...('rawPath' in event ? httpApiHead(event) : restApiHead(event)),
    async readBody(maxBytes) {
      const bytes = Buffer.from(event.body ?? '', event.isBase64Encoded ? 'base64' : 'utf8');
      if (bytes.length <= maxBytes) return bytes;
      throw new RequestError(413, 'body_too_large', `The body is larger than ${maxBytes} bytes.`);
    },
  };
}

function httpApiHead(event: z.infer<typeof httpApiEventSchema>): RequestHead {
  const { rawPath, requestContext, cookies } = event;
  // A named stage leads the path, even behind a custom domain. A domain's base path never does.
  const stage = `/${requestContext.stage}`;
  const path = `${rawPath}/`.startsWith(`${stage}/`) ? rawPath.slice(stage.length) : rawPath;
  return {
    method: requestContext.http.method,
    path: path || '/',
    query: new URLSearchParams(event.rawQueryString ?? ''),
    headers: headersOf(Object.entries({ ...event.headers, ...(cookies && { cookie: cookies.join('; ') }) })),
  };
}

function restApiHead(event: z.infer<typeof restApiEventSchema>): RequestHead {
  return {
    method: event.httpMethod,
    // The event's own `path` may start with a custom domain's base path. The matched route never does.
    path: event.resource.replace(/\{(\w+)\+?\}/g, (_, name: string) => event.pathParameters?.[name] ?? ''),
    outerPath: event.requestContext?.path ?? undefined,
    query: new URLSearchParams(pairsOf(event.multiValueQueryStringParameters)),
    headers: headersOf(pairsOf(event.multiValueHeaders)),
  };
}

function pairsOf(values: z.infer<typeof lists>): [string, string][] {
  return Object.entries(values ?? {}).flatMap(([name, list]) =>
    list.map((value): [string, string] => [name, value]),
  );
}

/** Names in lower case, and repeats joined by commas, as an HTTP API already gives them. */
function headersOf(pairs: readonly [string, string | null][]): HttpRequest['headers'] {
  const headers = new Map<string, string>();
  for (const [name, value] of pairs) {
    const earlier = headers.get(name.toLowerCase());
    if (value !== null)
      headers.set(name.toLowerCase(), earlier === undefined ? value : `${earlier},${value}`);
  }
  return Object.fromEntries(headers);
}

/** Throws for a response too large for Lambda, which the gateway would turn into a bare 500. */
export function resultOf({ status, headers, body }: HttpResponse): GatewayResult {
  const head = { statusCode: status, headers };
  // Lambda measures the result as JSON, in which text that is full of quotes outgrows its base64.
  if (typeof body === 'string' && Buffer.byteLength(JSON.stringify(body)) <= awsLimits.maxReplyBytes)
    return { ...head, body, isBase64Encoded: false };
  const base64 = Buffer.from(body).toString('base64');
  if (base64.length > awsLimits.maxReplyBytes)
    throw new UnavailableError('The answer is larger than the 6 MB that Lambda can send. Ask for less.');
  return { ...head, body: base64, isBase64Encoded: base64 !== '' };
}
