import * as z from 'zod';
import { RequestError } from '../errors.ts';

type Headers = Readonly<Record<string, string | undefined>>;

const attributesSchema = z.object({ commonAttributes: z.record(z.string(), z.string()) });
const firehoseHeaders = ['request-id', 'protocol-version', 'access-key', 'common-attributes'];

export function isFromFirehose(headers: Headers): boolean {
  return firehoseHeaders.some((name) => headers[`x-amz-firehose-${name}`] !== undefined);
}

/**
 * Firehose cannot set headers, so the key and the `X-P-*` settings come as its access key and its common
 * attributes. This gives them as the headers that they stand for. Any other request's are unchanged.
 */
export function withFirehoseSettings(headers: Headers): Headers {
  if (!isFromFirehose(headers)) return headers;
  const settings = Object.entries(attributesOf(headers['x-amz-firehose-common-attributes']))
    .map(([name, value]) => [name.toLowerCase(), value] as const)
    .filter(([name]) => /^(x-p-.+|authorization|x-api-key)$/.test(name));
  const key = headers['x-amz-firehose-access-key'];
  return { ...Object.fromEntries(settings), ...(key && { 'x-api-key': key }), ...headers };
}

function attributesOf(header: string | undefined): Record<string, string> {
  try {
    return header ? attributesSchema.parse(JSON.parse(header)).commonAttributes : {};
  } catch {
    // With no cause, which could quote the key.
    const message = 'X-Amz-Firehose-Common-Attributes must be {"commonAttributes": {"name": "text", ...}}.';
    throw new RequestError(400, 'invalid_header', message);
  }
}
