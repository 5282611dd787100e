import { promisify } from 'node:util';
import { constants, gzip } from 'node:zlib';
import { responseLimits } from '../../shared/limits.ts';
import type { HttpRequest, HttpResponse } from './messages.ts';

const gzipOffThread = promisify(gzip);

/** Gzips a large JSON or text answer for a client that accepts it. */
export async function compressed(
  request: Pick<HttpRequest, 'headers'>,
  response: HttpResponse,
): Promise<HttpResponse> {
  const { headers, body, stream } = response;
  const isText = /^text\/|json/.test(headers['content-type'] ?? '') && !headers['content-encoding'];
  if (stream || !isText || Buffer.byteLength(body) < responseLimits.minCompressedBytes) return response;
  const vary = headers.vary ? `${headers.vary}, Accept-Encoding` : 'Accept-Encoding';
  if (!acceptsGzip(request)) return { ...response, headers: { ...headers, vary } };
  return {
    ...response,
    headers: { ...headers, vary, 'content-encoding': 'gzip' },
    body: await gzipOffThread(body, { level: constants.Z_BEST_SPEED }),
  };
}

export function acceptsGzip({ headers }: Pick<HttpRequest, 'headers'>): boolean {
  const offers = (headers['accept-encoding'] ?? '').toLowerCase().replace(/\s/g, '').split(',');
  const offerOf = (name: string): string | undefined => offers.find((offer) => offer.split(';')[0] === name);
  const offer = offerOf('gzip') ?? offerOf('*');
  return offer !== undefined && !/;q=0(\.0*)?$/.test(offer);
}
