import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RequestError } from '../../shared/errors.ts';
import { MetadataMemory } from '../../shared/protocols/metadata-memory.ts';
import { decodeRemoteWrite } from '../../shared/protocols/remote-write.ts';
import { useServer } from './use-server.ts';
import { encode, labelsOf, snappy } from './wire.ts';

const server = useServer();
const timestamp = 1790000000123;
const traceId = '5b8efff798038103d269b633813fc60c';
const version2 = 'application/x-protobuf;proto=io.prometheus.write.v2.Request';

function post(stream: string, body: Buffer, type = 'application/x-protobuf', path = '/api/v1/write') {
  const headers = { 'content-type': type, 'content-encoding': 'snappy', 'x-p-stream': stream };
  return server.request(path, { method: 'POST', body: snappy(body), headers });
}

const write = (stream: string, ...series: object[]) => post(stream, encode('Write1', { series }));
const named = (name: string, labels = {}) => ({ labels: labelsOf({ __name__: name, ...labels }) });
const rowsOf = async (sql: string) => (await server.stored(sql)).map(Object.values);

const histogram = {
  timestamp,
  count: 12,
  sum: 30.5,
  schema: -1,
  zeroThreshold: 0.001,
  zeroCount: 2,
  positiveSpans: [
    { offset: -1, length: 2 },
    { offset: 2, length: 1 },
  ],
  positiveDeltas: [3, -2, 1],
  negativeSpans: [{ offset: 3, length: 1 }],
  negativeDeltas: [4],
};

it('stores samples under their own names and labels, and a retry not at all', async () => {
  const samples = [
    { value: 1.5, timestamp },
    { value: 0, timestamp: timestamp + 1 },
  ];
  const body = encode('Write1', {
    series: [
      { ...named('http_requests_total', { job: 'api', instance: 'a:80', code: '200' }), samples },
      { ...named('job:load:avg', { empty: '' }), samples: [{ value: -Infinity, timestamp }] },
    ],
  });
  for (const path of ['/api/v1/write', '/prometheus/api/v1/write'])
    expect((await post('', body, undefined, path)).status).toBe(204);
  const columns =
    'metric_name, metric_type, is_monotonic, service_name, job, instance, code, p_time_ns, value';
  const counter = ['http_requests_total', 'sum', true, 'api', 'api', 'a:80', '200'];
  expect(await rowsOf(`SELECT ${columns} FROM metrics ORDER BY 1, p_time_ns`)).toEqual([
    [...counter, '1790000000123000000', 1.5],
    [...counter, '1790000000124000000', 0],
    ['job:load:avg', 'gauge', null, null, null, null, null, '1790000000123000000', '-Infinity'],
  ]);
  expect(await rowsOf('SELECT count(DISTINCT series_id), max(scope_name) FROM metrics')).toEqual([
    [2, 'prometheus.remote_write'],
  ]);
});

it('tells a stale marker from any other NaN', async () => {
  const placeholder = 1234.5678;
  const samples = [
    { value: NaN, timestamp },
    { value: placeholder, timestamp: timestamp + 1 },
  ];
  const body = encode('Write1', { series: [{ ...named('up'), samples }] });
  body.writeBigUInt64LE(0x7ff0000000000002n, body.indexOf(Buffer.from(Float64Array.of(placeholder).buffer)));
  await post('stale', body);
  expect(await rowsOf('SELECT value, flags FROM stale ORDER BY p_time_ns')).toEqual([
    ['NaN', null],
    [null, 1],
  ]);
});

it('gives metadata to later samples, and leaves their series the same', async () => {
  const sample = (at: number) => ({
    ...named('wait_seconds_bucket', { le: '1' }),
    samples: [{ value: 1, timestamp: at }],
  });
  await write('described', sample(timestamp));
  const metadata = [{ type: 3, family: 'wait_seconds', help: 'Time in line.', unit: 'seconds' }];
  expect((await post('described', encode('Write1', { metadata }))).status).toBe(204);
  await write('described', sample(timestamp + 1));
  await write('undescribed', sample(timestamp));
  const [before, after] = await rowsOf(
    'SELECT series_id, metric_description, metric_metadata FROM described ORDER BY p_time_ns',
  );
  expect(after).toEqual([
    before[0],
    'Time in line.',
    '{"prometheus.type":"histogram","prometheus.unit":"seconds"}',
  ]);
  expect(await rowsOf('SELECT metric_description FROM undescribed')).toEqual([[null]]);
});

it('keeps exemplars with their sample, or in a row with no value', async () => {
  const exemplars = [{ labels: labelsOf({ trace_id: traceId, user: 'ada' }), value: 0.5, timestamp }];
  await write(
    'examples',
    { ...named('a'), samples: [{ value: 7, timestamp }] },
    { ...named('a'), exemplars },
    { ...named('b'), exemplars },
  );
  const rows = await rowsOf('SELECT value, flags, exemplars FROM examples ORDER BY metric_name');
  const stored = [
    { time_ns: '1790000000123000000', value: 0.5, trace_id: traceId, attributes: { user: 'ada' } },
  ];
  expect(rows.map(([value, flags, json]) => [value, flags, JSON.parse(json)])).toEqual([
    [7, null, stored],
    [null, null, stored],
  ]);
});

it('stores native histograms as exponential ones, and custom buckets as explicit', async () => {
  const floats = {
    ...histogram,
    count: undefined,
    floatCount: 12,
    positiveDeltas: [],
    positiveCounts: [3, 1, 2],
  };
  const custom = {
    timestamp,
    count: 5,
    schema: -53,
    customValues: [1, 5, 9],
    positiveSpans: [{ offset: 1, length: 2 }],
    positiveDeltas: [2, 1],
  };
  const response = await write(
    'native',
    { ...named('a'), histograms: [histogram, floats] },
    { ...named('b'), histograms: [custom] },
  );
  expect(response.status).toBe(204);
  const columns =
    'count, sum, scale, zero_count, zero_threshold, positive_offset, positive_bucket_counts, negative_offset, negative_bucket_counts';
  const expected = [12, 30.5, -1, 2, 0.001, -2, [3, 1, 0, 0, 2], 2, [4]];
  expect(await rowsOf(`SELECT ${columns} FROM native WHERE metric_type = 'exponential_histogram'`)).toEqual([
    expected,
    expected,
  ]);
  expect(
    await rowsOf("SELECT explicit_bounds, bucket_counts FROM native WHERE metric_type = 'histogram'"),
  ).toEqual([
    [
      [1, 5, 9],
      [0, 2, 3, 0],
    ],
  ]);
});

const request2 = {
  symbols: ['', '__name__', 'sent_total', 'job', 'mail', 'Letters sent.', 'trace_id', traceId, 'size'],
  series: [
    {
      labels: [1, 2, 3, 4],
      samples: [{ value: 3, timestamp, start: timestamp - 123 }],
      exemplars: [{ labels: [6, 7], value: 1, timestamp }],
      metadata: { type: 1, help: 5 },
    },
    { labels: [1, 8], histograms: [histogram, { ...histogram, timestamp: timestamp + 1 }] },
  ],
};

it('takes version 2.0, and says what it wrote', async () => {
  const { status, headers } = await post('second', encode('Write2', request2), version2);
  const written = ['samples', 'histograms', 'exemplars'].map((what) =>
    headers.get(`x-prometheus-remote-write-${what}-written`),
  );
  expect([status, ...written]).toEqual([204, '1', '2', '1']);
  const columns =
    "metric_name, job, metric_description, value, start_time_ns, json_extract_scalar(exemplars, '$[0].trace_id')";
  expect(await rowsOf(`SELECT ${columns} FROM second WHERE count IS NULL`)).toEqual([
    ['sent_total', 'mail', 'Letters sent.', 3, '1790000000000000000', traceId],
  ]);
});

it.each([
  ['no name', { labels: labelsOf({ a: 'b' }), samples: [{ timestamp }] }, '__name__'],
  ['no time', { ...named('a'), samples: [{ value: 1 }] }, 'needs a time'],
  ['a negative time', { ...named('a'), samples: [{ timestamp: -1 }] }, 'before 1970'],
  ['a time that would wrap around', { ...named('a'), samples: [{ timestamp: 20236744073710 }] }, 'future'],
  ['a fraction of a count', { ...named('a'), histograms: [{ timestamp, floatCount: 0.5 }] }, 'not whole'],
  ['too few buckets', { ...named('a'), histograms: [{ ...histogram, positiveDeltas: [1] }] }, 'do not match'],
  [
    'a vast gap',
    { ...named('a'), histograms: [{ ...histogram, negativeSpans: [{ length: 1 }, { offset: 2e9 }] }] },
    'spans more',
  ],
])('a series with %s gets a 400, and the others are stored', async (_, series, message) => {
  const response = await write('partly', series, { ...named('good'), samples: [{ timestamp }] });
  expect([response.status, response.headers.get('x-prometheus-remote-write-samples-written')]).toEqual([
    400,
    '1',
  ]);
  expect((await response.json()).error.message).toMatch(
    new RegExp(`^Rejected 1: .*${message}.*other 1 were stored`),
  );
});

const repeated = { symbols: ['', 'x'.repeat(1e6)], series: new Array(200).fill({ labels: [1, 1] }) };

it.each([
  [
    'a later version',
    encode('Write2', request2),
    'application/x-protobuf;proto=io.prometheus.write.v3.Request',
    415,
  ],
  ['another type', encode('Write1', {}), 'application/json', 415],
  ['2.0 called 1.0', encode('Write2', request2), undefined, 400],
  ['1.0 called 2.0', encode('Write1', { series: [named('a')] }), version2, 400],
  ['a symbol that is not there', encode('Write2', { ...request2, symbols: [''] }), version2, 400],
  ['symbols that unfold past the limit', encode('Write2', repeated), version2, 413],
])('refuses %s', async (_, body, type, status) => {
  expect((await post('refused', body, type)).status).toBe(status);
});

it('takes no damaged body for a passing fault, which would be retried for ever', () => {
  const bodies = [
    encode('Write1', { series: [{ ...named('a'), histograms: [histogram] }] }),
    encode('Write2', request2),
  ];
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const check = (version: 1 | 2, changes: [number, number][]) => {
    const body = Buffer.from(bodies[version - 1]);
    for (const [at, byte] of changes) body[at % body.length] = byte;
    try {
      decodeRemoteWrite({ version, body, stream: 'a' }, new MetadataMemory(), timestamp);
    } catch (error) {
      expect(error).toBeInstanceOf(RequestError);
    }
  };
  fc.assert(fc.property(fc.constantFrom(1, 2), damage, check), { seed: 4, numRuns: 2000 });
});

it('forgets the oldest metadata when it has too much', () => {
  const memory = new MetadataMemory();
  const metadata = { type: 'gauge', help: 'x'.repeat(1 << 20), unit: '' };
  for (let index = 0; index < 20; index++) memory.remember('a', `m${index}`, metadata);
  expect([memory.of('a', 'm0'), memory.of('a', 'm19') === metadata]).toEqual([undefined, true]);
});
