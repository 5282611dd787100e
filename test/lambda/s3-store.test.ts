import { describe, expect, test } from 'vitest';
import { S3Store } from '../../shared/aws/s3-store.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { awsLimits } from '../../shared/limits.ts';
import { mockAws, type Reply, reply, s3Error, silence } from './mock-aws.ts';

const bytes = new TextEncoder().encode('abc');
const conflict = s3Error(409, 'ConditionalRequestConflict');

async function storeAnswering(replies: Reply[], silenceMs?: number) {
  const { calls } = await mockAws(...replies);
  const clock = { now: Date.now, sleep: async () => {} };
  return { calls, store: new S3Store('lake', { clock, silenceMs }) };
}

describe('conditional writes', () => {
  test('a 409 is tried again with the same condition, since the rival may fail', async () => {
    const { store, calls } = await storeAnswering([conflict, conflict, reply(200)]);
    expect(await store.putIfAbsent('a/b', bytes)).toBe(true);
    expect(calls.map(({ url, headers, text }) => [url.pathname, headers['if-none-match'], text])).toEqual(
      Array(3).fill(['/lake/a/b', '*', 'abc']),
    );
  });

  test('a 412 after a 409 means that the key is taken', async () => {
    const { store } = await storeAnswering([conflict, s3Error(412, 'PreconditionFailed')]);
    expect(await store.putIfAbsent('a', bytes)).toBe(false);
  });

  test('endless 409s are a passing fault, never "taken"', async () => {
    const { store, calls } = await storeAnswering(Array(50).fill(conflict));
    await expect(store.putIfAbsent('a', bytes)).rejects.toThrow(UnavailableError);
    expect(calls).toHaveLength(awsLimits.maxConflictAttempts);
  });

  test('If-Match on an object that is gone is false, but on a bucket that is gone is a fault', async () => {
    const { store, calls } = await storeAnswering([s3Error(404, 'NoSuchKey'), s3Error(404, 'NoSuchBucket')]);
    expect(await store.putIfMatch('a', bytes, '"1"')).toBe(false);
    expect(calls[0].headers['if-match']).toBe('"1"');
    await expect(store.putIfMatch('a', bytes, '"1"')).rejects.toThrow('NoSuchBucket');
  });
});

describe('reads', () => {
  test('a missing key is undefined', async () => {
    const { store } = await storeAnswering([s3Error(404, 'NoSuchKey')]);
    expect(await store.get('a')).toBeUndefined();
  });

  test.each([
    [403, 'AccessDenied'],
    [404, 'NoSuchBucket'],
  ])('%i %s does not pass for a missing key, and keeps the account from callers', async (status, code) => {
    const { store } = await storeAnswering([s3Error(status, code)]);
    const error = await store.get('a').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UnavailableError);
    expect(error.message).toBe(`Could not read a from S3 (${code}).`);
    expect(error.cause.message).toContain('123456789012');
  });

  test('ranges exclude their end, and may be empty or lie past the object', async () => {
    const { store, calls } = await storeAnswering([
      reply(206, 'abc'),
      reply(206, 'a'),
      s3Error(416, 'InvalidRange'),
    ]);
    expect(await store.getRange('a', 2, 5)).toEqual(bytes);
    expect(await store.getRange('a', 2, 2)).toEqual(new Uint8Array());
    expect(await store.getRange('a', 90, 99)).toEqual(new Uint8Array());
    expect(calls.map(({ headers }) => headers.range)).toEqual(['bytes=2-4', 'bytes=2-2', 'bytes=90-98']);
  });

  test('a slow-down and a silent connection are tried again', async () => {
    const found = reply(200, 'abc', { etag: '"1"' });
    const { store } = await storeAnswering([s3Error(503, 'SlowDown'), silence, found], 1000);
    expect(await store.get('a')).toEqual({ bytes, etag: '"1"' });
  });

  test.each([
    ['stalls', () => {}],
    ['is cut off', (response) => response.destroy()],
  ])('a body that %s is a fault, not a short object', async (_, then) => {
    const partial: Reply = (response) => {
      response.writeHead(200, { 'content-length': 9 }).write('abc', () => then(response));
    };
    const { store } = await storeAnswering([partial, partial, partial], 200);
    await expect(store.get('a')).rejects.toThrow(UnavailableError);
  });

  test('a listing follows its pages, empty ones too', async () => {
    const page = (inner: string) => reply(200, `<ListBucketResult>${inner}</ListBucketResult>`);
    const { store, calls } = await storeAnswering([
      page('<NextContinuationToken>next</NextContinuationToken>'),
      page(
        '<Contents><Key>t/b</Key><Size>3</Size><LastModified>1970-01-01T00:00:07Z</LastModified></Contents>',
      ),
    ]);
    const listed = [];
    for await (const object of store.list('t/', 't/a')) listed.push(object);
    expect(listed).toEqual([{ key: 't/b', size: 3, modifiedAt: 7000 }]);
    expect(calls[0].url.searchParams.get('start-after')).toBe('t/a');
    expect(calls[1].url.searchParams.get('continuation-token')).toBe('next');
  });
});

test('a delete goes in batches, and reports a key that S3 refused inside a 200', async () => {
  const result = (inner = '') => reply(200, `<DeleteResult>${inner}</DeleteResult>`);
  const refusal = '<Error><Key>k7</Key><Code>AccessDenied</Code></Error>';
  const { store, calls } = await storeAnswering([result(refusal), result(), result()]);
  await store.delete([]);
  await expect(store.delete(Array.from({ length: 2001 }, (_, index) => `k${index}`))).rejects.toThrow(
    'Could not delete 1 of 2001 objects from S3, such as k7 (AccessDenied).',
  );
  expect(calls.map(({ text }) => text.match(/<Key>/g)?.length)).toEqual([1000, 1000, 1]);
});

describe('storage classes', () => {
  test('an object is copied onto itself', async () => {
    const { store, calls } = await storeAnswering([
      reply(200),
      reply(200, '<CopyObjectResult></CopyObjectResult>'),
    ]);
    await store.setStorageClass('é/p_date=1', 'GLACIER_IR');
    expect(calls[1].headers).toMatchObject({
      'x-amz-copy-source': 'lake/%C3%A9/p_date%3D1',
      'x-amz-storage-class': 'GLACIER_IR',
    });
  });

  test.each([
    ['already there', reply(200, '', { 'x-amz-storage-class': 'GLACIER_IR' })],
    ['gone', reply(404)],
  ])('one that is %s is left alone', async (_, head) => {
    const { store, calls } = await storeAnswering([head]);
    await store.setStorageClass('a', 'GLACIER_IR');
    expect(calls.map(({ method }) => method)).toEqual(['HEAD']);
  });
});
