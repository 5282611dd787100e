import { describe, expect, test } from 'vitest';
import { requestOf, resultOf } from '../../functions/lambda/gateway-events.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { queryLimits } from '../../shared/limits.ts';
import { httpApiEvent, restApiEvent } from './events.ts';

describe('requests', () => {
  test.each([
    ['the default stage', httpApiEvent('GET', '/v1/logs'), '/v1/logs'],
    ['a named stage', httpApiEvent('GET', '/dev/v1/logs', {}, 'dev'), '/v1/logs'],
    ["a stage's root", httpApiEvent('GET', '/dev', {}, 'dev'), '/'],
    ['a path that only starts like the stage', httpApiEvent('GET', '/devices', {}, 'dev'), '/devices'],
    ['a REST route', restApiEvent('GET', '/v1/{proxy+}', 'logs'), '/v1/logs'],
    ['the REST root', restApiEvent('GET', '/'), '/'],
    ['a base path', restApiEvent('GET', '/v1/{proxy+}', 'logs', { path: '/otel/v1/logs' }), '/v1/logs'],
    ['escapes', restApiEvent('GET', '/{proxy+}', 'a/%C3%A9$&'), '/a/%C3%A9$&'],
  ])('the path of %s', (_, event, path) => {
    expect(requestOf(event).path).toBe(path);
  });

  test('both gateways give the same headers and query', () => {
    const http = httpApiEvent('POST', '/', {
      rawQueryString: 'a=1&a=%26',
      headers: { 'x-api-key': 'Key', accept: 'a,b' },
      cookies: ['c=1', 'd=2'],
    });
    const rest = restApiEvent('POST', '/', undefined, {
      multiValueQueryStringParameters: { a: ['1', '&'] },
      multiValueHeaders: { 'X-API-Key': ['Key'], Accept: ['a'], ACCEPT: ['b'], Cookie: ['c=1; d=2'] },
    });
    for (const { method, headers, query } of [http, rest].map(requestOf)) {
      expect(method).toBe('POST');
      expect(headers).toEqual({ 'x-api-key': 'Key', accept: 'a,b', cookie: 'c=1; d=2' });
      expect(query.getAll('a')).toEqual(['1', '&']);
    }
  });

  test.each([
    [{ body: 'AP8=', isBase64Encoded: true }, [0, 255]],
    [{ body: 'é' }, [0xc3, 0xa9]],
    [{}, []],
  ])('the body of %j', async (fields, bytes) => {
    for (const event of [httpApiEvent('POST', '/', fields), restApiEvent('POST', '/', undefined, fields)])
      expect([...(await requestOf(event).readBody(2))]).toEqual(bytes);
  });

  test('a body over the limit is a 413', async () => {
    const request = requestOf(httpApiEvent('POST', '/', { body: 'abc' }));
    await expect(request.readBody(2)).rejects.toMatchObject({ status: 413 });
  });
});

describe('results', () => {
  const resultWith = (body: string | Uint8Array) => resultOf({ status: 200, headers: {}, body });

  test.each([
    ['é', 'é', false],
    [Uint8Array.of(9, 0, 255).subarray(1), 'AP8=', true],
    [new Uint8Array(), '', false],
  ])('%j', (given, body, isBase64Encoded) => {
    expect(resultWith(given)).toEqual({ statusCode: 200, headers: {}, body, isBase64Encoded });
  });

  test("a query's largest answer fits Lambda's 6 MB, however it escapes", () => {
    const result = resultWith('"'.repeat(queryLimits.maxLambdaResultBytes));
    expect(JSON.stringify(result).length).toBeLessThan(6 * 2 ** 20);
    expect(Buffer.from(result.body, 'base64')).toHaveLength(queryLimits.maxLambdaResultBytes);
  });

  test('a larger one is refused here, not by Lambda', () => {
    expect(() => resultWith(new Uint8Array(5 * 2 ** 20))).toThrow(UnavailableError);
  });
});
