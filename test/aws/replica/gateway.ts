import type { Reply, Request } from './http.ts';
import type { LambdaFunction } from './lambda.ts';

/** What the two kinds of API Gateway share. */
export type Gateway = (request: Request) => Promise<Reply>;

/** Finds the function whose ARN is in an integration's URI. */
export type FunctionFinder = (uri: string) => LambdaFunction;

export const maxGatewayBytes = 10 * 2 ** 20;

export interface GatewayRoute {
  /** Such as `POST`, or `ANY`. */
  readonly method: string;
  /** Such as `/v1/{proxy+}`. */
  readonly path: string;
}

/** The most specific route: literal segments beat variables, which beat a greedy one, and `ANY` comes last. */
export function chooseRoute<Route extends GatewayRoute>(
  routes: readonly Route[],
  method: string,
  path: string,
) {
  const rank = (route: Route) =>
    route.path
      .split('/')
      .map((segment) => (segment.endsWith('+}') ? 'c' : segment.startsWith('{') ? 'b' : 'a'))
      .join('') + (route.method === 'ANY' ? 'y' : 'x');
  for (const route of routes.toSorted((a, b) => rank(a).localeCompare(rank(b)))) {
    const source = route.path.replace(/\{(\w+)\+\}/, '(?<$1>.+)').replace(/\{(\w+)\}/g, '(?<$1>[^/]+)');
    const match = new RegExp(`^${source}$`).exec(path);
    if (match && [method, 'ANY'].includes(route.method)) return { route, pathParameters: match.groups };
  }
  return undefined;
}

/** The values of each name, in order. */
export function grouped(pairs: Iterable<readonly [string, string]>): Record<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const [name, value] of pairs) groups.set(name, [...(groups.get(name) ?? []), value]);
  return Object.fromEntries(groups);
}

export function collapsed(groups: Record<string, string[]>, pick: (values: string[]) => string | undefined) {
  return Object.fromEntries(Object.entries(groups).map(([name, values]) => [name, pick(values)]));
}

/** The sender's headers, read as UTF-8, and those that the gateway adds. */
export function headerPairs({ rawHeaders }: Request): [string, string][] {
  const sent = rawHeaders.flatMap((name, index): [string, string][] =>
    index % 2 === 0 ? [[name, Buffer.from(rawHeaders[index + 1] ?? '', 'latin1').toString()]] : [],
  );
  return [
    ...sent.filter(([name]) => !/^(connection|expect|transfer-encoding)$/i.test(name)),
    ['X-Forwarded-For', '127.0.0.1'],
    ['X-Forwarded-Port', '443'],
    ['X-Forwarded-Proto', 'https'],
  ];
}

/** Text goes through UTF-8 decoding, which replaces every byte that is not valid there. */
export function eventBody(
  body: Buffer,
  isBinary: boolean,
): { body: string | undefined; isBase64Encoded: boolean } {
  if (body.length === 0) return { body: undefined, isBase64Encoded: false };
  return { body: body.toString(isBinary ? 'base64' : 'utf8'), isBase64Encoded: isBinary };
}

/** A function's result as a reply. Undefined when it is not of the shape that a proxy integration needs. */
export function replyOf(result: unknown, decodesBase64: boolean): Reply | undefined {
  const { statusCode, headers = {}, body = '', isBase64Encoded } = Object(result);
  if (typeof statusCode !== 'number' || typeof body !== 'string') return undefined;
  return {
    status: statusCode,
    headers,
    body: Buffer.from(body, isBase64Encoded && decodesBase64 ? 'base64' : 'utf8'),
  };
}

/** Undefined when the gateway gives up first. The function runs on. */
export function within<T>(timeoutMs: number, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), timeoutMs);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
