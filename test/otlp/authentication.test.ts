import { describe, expect, it } from 'vitest';
import { contentTypes, encodeRequest, encodings } from '../support/otlp-reference.ts';
import { readReply, useOtlpServer } from '../support/otlp-server.ts';
import { requestOf } from './requests.ts';

const key = 'a-test-key:with-a-colon-0123456789';
const otlp = useOtlpServer({ env: { LAKELET_ADMIN_KEY: key } });

const basic = (credentials: string) => `Basic ${Buffer.from(credentials).toString('base64')}`;

describe.concurrent.each(encodings)('a %s request', (encoding) => {
  async function sendWith(headers: Record<string, string>) {
    const stream = otlp.stream('logs', encoding);
    const response = await fetch(`${otlp.server.url}/v1/logs`, {
      method: 'POST',
      headers: { 'content-type': contentTypes[encoding], 'x-p-stream': stream.name, ...headers },
      body: encodeRequest('logs', encoding, requestOf('logs')),
    });
    return { ...(await readReply(response, 'logs', encoding)), rows: await stream.count() };
  }

  it.each([
    ['a bearer token', { authorization: `Bearer ${key}` }],
    ['a bearer token, in lower case', { authorization: `bearer ${key}` }],
    ['X-API-Key', { 'x-api-key': key }],
    ['the password of Basic auth', { authorization: basic(`anyone:${key}`) }],
    ['the password of Basic auth with no user', { authorization: basic(`:${key}`) }],
  ])('is stored with the key as %s', async (_, headers) => {
    expect(await sendWith(headers)).toMatchObject({ status: 200, rows: 1 });
  });

  it.each([
    ['no key', {}],
    ['an empty key', { 'x-api-key': '' }],
    ['the start of the key', { authorization: `Bearer ${key.slice(0, -1)}` }],
    ['more than the key', { 'x-api-key': `${key}0` }],
    ['the key as the user of Basic auth', { authorization: basic(`${key}:`) }],
    ['the key under no scheme', { authorization: key }],
    ['no key and a bad encoding', { 'content-encoding': 'lz4' }],
  ])('gets 401 with %s', async (_, headers) => {
    const reply = await sendWith(headers);
    expect(reply).toMatchObject({ status: 401, code: 16, rows: 0 });
    expect(reply.headers.get('www-authenticate')).toMatch(/^Bearer/);
    expect(reply.message).not.toContain(key.slice(0, 10));
  });
});
