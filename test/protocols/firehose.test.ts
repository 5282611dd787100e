import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeDelivery } from '../../shared/protocols/firehose.ts';
import { useServer } from './use-server.ts';
import { firehoseBody, firehoseHeaders } from './wire.ts';

const key = 'firehose-test-key';
const server = useServer({ env: { LAKELET_ADMIN_KEY: key } });

interface Options {
  path?: string;
  id?: string;
  attributes?: Record<string, string>;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

/** Checks what Firehose demands of every reply. */
async function deliver(stream: string, records: (string | Buffer)[], options: Options = {}) {
  const {
    path = '/api/v1/ingest/firehose',
    id = randomUUID(),
    headers = { 'x-amz-firehose-access-key': key },
  } = options;
  const response = await fetch(server.url + path, {
    method: 'POST',
    headers: { ...firehoseHeaders(id, { 'X-P-Stream': stream, ...options.attributes }), ...headers },
    body: options.body ?? firehoseBody(id, records),
  });
  expect(response.headers.get('content-type')).toBe('application/json');
  expect(response.headers.has('content-length')).toBe(true);
  const { errorMessage, ...reply } = await response.json();
  expect(reply).toEqual({ requestId: id, timestamp: expect.toSatisfy(Number.isInteger) });
  return { status: response.status, errorMessage };
}

const accepted = { status: 200, errorMessage: undefined };

function subscription(logEvents: object[], messageType = 'DATA_MESSAGE') {
  const source = { owner: '123456789012', logGroup: '/aws/lambda/pay', logStream: '2026/[$LATEST]a' };
  return JSON.stringify({ messageType, ...source, subscriptionFilters: ['all'], logEvents });
}

it("takes a delivery as Parseable's users set it up, and stores its retry once", async () => {
  const attributes = {
    Authorization: `Basic ${btoa(`admin:${key}`)}`,
    'X-P-Log-Source': 'kinesis',
    'X-P-Env': 'prod',
  };
  const options = { path: '/api/v1/ingest', id: 'same', attributes, headers: {} };
  const records = ['{"n":9007199254740993}'];
  expect(await deliver('parseable', records, options)).toEqual(accepted);
  expect(await deliver('parseable', records, options)).toEqual(accepted);
  expect(await deliver('parseable', records, { ...options, id: 'another' })).toEqual(accepted);
  const row = { n: '9007199254740993', env: 'prod' };
  expect(await server.stored('SELECT n, env FROM parseable')).toEqual([row, row]);
});

it('reads records of JSON, JSON lines and text, in a gzipped request too', async () => {
  const records = ['{\n "n": 1\n}', '{"n":2}\n{"n":3}\n', '{"n":4}{"n":5}', '[{"n":6}]', gzipSync('{"n":7}')];
  records.push('plain "text" é\r\n', '{"n":8}\n\n{"n": cut', '[INFO] up', '42', '');
  const headers = { 'x-amz-firehose-access-key': key, 'content-encoding': 'gzip' };
  const body = gzipSync(firehoseBody('zipped', records));
  expect(await deliver('mixed', [], { id: 'zipped', headers, body })).toEqual(accepted);
  const rows = await server.stored('SELECT n, message FROM mixed ORDER BY 1, 2');
  expect(rows.map(({ n, message }) => n ?? message)).toEqual([
    1,
    2,
    3,
    4,
    5,
    6,
    7,
    8,
    '42',
    '[INFO] up',
    'plain "text" é',
    '{"n": cut',
  ]);
});

it('makes a row of each CloudWatch log event, dated by its own time', async () => {
  const event = (id: string, timestamp: number) => ({ id, timestamp, message: `line ${id}\n` });
  const records = [
    gzipSync(subscription([{ id: '', timestamp: 1, message: 'Checking health' }], 'CONTROL_MESSAGE')),
    gzipSync(subscription([event('a', Date.UTC(2024, 0, 2, 3)), event('b', Date.UTC(2025, 5, 6))])),
    // As Firehose gives it when it decompresses, and with a time that no row may have.
    subscription([event('c', 9e15)]),
  ];
  const before = Date.now();
  expect(await deliver('cloudwatch', records)).toEqual(accepted);
  const rows = await server.stored(
    'SELECT p_timestamp, message, log_group, log_stream FROM cloudwatch ORDER BY 1',
  );
  expect(rows.map(({ message }) => message)).toEqual(['line a\n', 'line b\n', 'line c\n']);
  expect(rows[0]).toMatchObject({ log_group: '/aws/lambda/pay', log_stream: '2026/[$LATEST]a' });
  expect(rows.map((row) => Date.parse(row.p_timestamp))).toEqual([
    Date.UTC(2024, 0, 2, 3),
    Date.UTC(2025, 5, 6),
    expect.toSatisfy((time) => time >= before && time <= Date.now()),
  ]);
});

it('keeps a record that it cannot read, and stores the others', async () => {
  const odd = [
    Buffer.of(8, 1, 0, 255),
    gzipSync('cut off').subarray(0, 14),
    gzipSync(Buffer.alloc(17 << 20, 'a')),
  ];
  const deep = `${'{"a":'.repeat(500)}1${'}'.repeat(500)}`;
  expect(await deliver('odd', ['{"message":"fine"}', ...odd, deep])).toEqual(accepted);
  const rows = await server.stored(
    'SELECT message, firehose_error AS error, firehose_data AS data FROM odd ORDER BY 1, 2',
  );
  expect(rows.map(({ message, error, data }) => message ?? [error, data])).toEqual([
    'fine',
    deep,
    ['The record inflates to more than 16777216 bytes.', odd[2].toString('base64')],
    ['The record is not text.', odd[0].toString('base64')],
    ['The record is not valid gzip.', odd[1].toString('base64')],
  ]);
});

it("no record's content refuses a delivery or vanishes", () => {
  const nested = fc
    .integer({ min: 95, max: 105 })
    .map((depth) => `{"a":${'['.repeat(depth)}${']'.repeat(depth)}}`);
  const piece = fc.oneof(
    fc.json(),
    fc.string({ unit: 'binary' }),
    nested,
    fc.constantFrom('\n', '{', '}', '\ufeff'),
  );
  const record = fc.oneof(
    fc.array(piece).map((pieces) => pieces.join('')),
    fc.uint8Array(),
  );
  const check = (content: string | Uint8Array) => {
    const bytes = Buffer.from(content);
    const { rows } = decodeDelivery(
      { requestId: 'a', records: [{ data: bytes.toString('base64') }] },
      Date.now(),
    );
    if (/[^\s[\]]/.test(bytes.toString())) expect(rows.rowCount).toBeGreaterThan(0);
  };
  fc.assert(fc.property(record, check), { seed: 4, numRuns: 1000 });
});

it.each<[string, Options, number, RegExp]>([
  ['no key', { headers: {} }, 401, /needs a key/],
  [
    'a wrong key',
    { path: '/api/v1/ingest', headers: { 'x-amz-firehose-access-key': 'no' } },
    401,
    /not valid/,
  ],
  ['a wrong path', { path: '/api/v1/firehose' }, 404, /Nothing is served/],
  ['a body of another shape', { body: '{"a":1}' }, 400, /not a Firehose delivery/],
  [
    'broken attributes',
    { headers: { 'x-amz-firehose-common-attributes': '{', 'x-api-key': key } },
    400,
    /must be/,
  ],
  [
    "a record against the stream's rules",
    { attributes: { 'X-P-Time-Partition': 'at' } },
    400,
    /^Event 1 has no "at"/,
  ],
])("answers %s in AWS's shape", async (_, options, status, message) => {
  expect(await deliver('refused', ['{}'], options)).toEqual({
    status,
    errorMessage: expect.stringMatching(message),
  });
});

it('caps the inflated total, and not with the 413 on which Firehose drops a delivery', async () => {
  const records = new Array(5).fill(gzipSync(Buffer.alloc(15 << 20, ' ')));
  expect(await deliver('huge', records)).toEqual({
    status: 400,
    errorMessage: expect.stringContaining('buffer size'),
  });
});
