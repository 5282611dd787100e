import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseLokiLabels } from '../../shared/protocols/loki-labels.ts';
import { useServer } from './use-server.ts';
import { encode, labelsOf, snappy } from './wire.ts';

const server = useServer();
const json = { 'content-type': 'application/json' };
const protobuf = { 'content-type': 'application/x-protobuf' };
const time = '1790000000123456789';
const timestamp = { seconds: 1790000000, nanos: 123456789 };
const traceId = '5b8efff798038103d269b633813fc60c';

function push(stream: string, body: string | Buffer, headers: Record<string, string> = json) {
  return server.request('/loki/api/v1/push', {
    method: 'POST',
    body,
    headers: { 'x-p-stream': stream, ...headers },
  });
}

const metadata = { level: 'ERROR', trace_id: traceId, user: 'ada' };
const asJson = JSON.stringify({
  streams: [
    {
      values: [
        [time, 'a "line" é'],
        [time, 'b', metadata],
      ],
      stream: { app: 'shop', level: 'warn', file: 'C:\\a "b"' },
    },
  ],
});
const entries = [
  { timestamp, line: 'a "line" é' },
  { timestamp, line: 'b', metadata: labelsOf(metadata) },
];
const asProtobuf = snappy(
  encode('Push', {
    streams: [{ labels: String.raw`{app="shop", file="C:\\a \"b\"", level="warn"}`, entries, hash: 7 }],
  }),
);

it.each([
  ['json', asJson, json],
  ['gzipped_json', gzipSync(asJson), { ...json, 'content-encoding': 'gzip' }],
  ['protobuf', asProtobuf, protobuf],
  ['named_snappy', asProtobuf, { ...protobuf, 'content-encoding': 'snappy' }],
  ['gzipped_protobuf', gzipSync(asProtobuf), { ...protobuf, 'content-encoding': 'gzip' }],
])('a push in %s gives the same rows, and its retry none', async (stream, body, headers) => {
  for (const _ of [1, 2]) expect((await push(stream, body, headers)).status).toBe(204);
  const columns =
    'p_time_ns, service_name, resource_app, resource_file, body, severity_text, severity_number, trace_id, "user"';
  const common = [time, 'shop', 'shop', 'C:\\a "b"'];
  expect((await server.stored(`SELECT ${columns} FROM ${stream} ORDER BY body`)).map(Object.values)).toEqual([
    [...common, 'a "line" é', 'warn', 13, null, null],
    [...common, 'b', 'ERROR', 17, traceId, 'ada'],
  ]);
});

it("shares the stream logs and its columns with OTLP's records", async () => {
  const resource = { attributes: [{ key: 'service.name', value: { stringValue: 'cart' } }] };
  await server.post('/v1/logs', { resourceLogs: [{ resource, scopeLogs: [{ logRecords: [{}] }] }] });
  await server.post('/loki/api/v1/push', {
    streams: [{ stream: { job: 'x', service_name: 'cart' }, values: [[time, 'a']] }],
  });
  const sql = "SELECT count(*) AS n FROM logs WHERE service_name = 'cart' AND resource_service_name = 'cart'";
  expect(await server.stored(sql)).toEqual([{ n: 2 }]);
});

it('stores the good entries, and answers 400 for the rest', async () => {
  const values = [
    [time, 'good'],
    ['1790000000', 'in seconds'],
    ['noon', 'x'],
    ['9999999999999999999', 'x'],
  ];
  const first = await push('partly', JSON.stringify({ streams: [{ stream: {}, values }] }));
  expect([first.status, (await first.json()).error.message]).toEqual([
    400,
    expect.stringMatching(/^Rejected 2: .*nanoseconds.*future.*other 2 were stored/),
  ]);
  const streams = [
    { labels: '{a=b}', entries },
    { labels: '{a="b"}', entries: [{ timestamp, line: 'kept' }] },
  ];
  const second = await push('partly', snappy(encode('Push', { streams })), protobuf);
  expect([second.status, (await second.json()).error.message]).toEqual([
    400,
    expect.stringMatching(/^Rejected 2: the labels/),
  ]);
  expect(await server.stored('SELECT body, p_date FROM partly ORDER BY 1')).toEqual(
    ['good', 'in seconds', 'kept'].map((body) => ({ body, p_date: '2026-09-21' })),
  );
});

it.each([
  ['{"stream":{}}', json, 'expected the key "streams"'],
  ['{"streams":[{"labels":"{}","entries":[]}]}', json, 'expected the key "values"'],
  [`{"streams":[{"values":[["${time}"]]}]}`, json, 'expected an entry as'],
  [`{"streams":[{"values":[["${time}",{}]]}]}`, json, 'the line as a string'],
  [asJson.slice(0, -3), json, 'the text ends'],
  [asJson, protobuf, 'It looks like JSON'],
  [snappy(Buffer.of(0x0a, 9, 1)), protobuf, 'not a Loki push in protobuf'],
])('refuses the body %#, and says why', async (body, headers, message) => {
  const response = await push('refused', body, headers);
  expect([response.status, (await response.json()).error.message]).toEqual([
    400,
    expect.stringContaining(message),
  ]);
});

describe('labels as text', () => {
  it.each([
    ['{}', {}],
    [' { a = "1" , b="", } ', { a: '1' }],
    [
      String.raw`{a="x,y=\"z\"}", b="\xc3\xa9\u00e9\U0001F600\303\251\t\a"}`,
      { a: 'x,y="z"}', b: 'éé😀é\t\x07' },
    ],
    ["{\"k8s.pod\"='it\\'s', raw=`a\\n`}", { 'k8s.pod': "it's", raw: 'a\\n' }],
  ])('reads %s', (text, labels) => {
    expect(Object.fromEntries(parseLokiLabels(text))).toEqual(labels);
  });

  it.each([
    '',
    'a="b"',
    '{a}',
    '{a="b" c="d"}',
    '{a=~"b"}',
    '{a="b}',
    '{a="\\q"}',
    '{a="\\U00110000"}',
    '{,}',
  ])('refuses %s', (text) => {
    expect(parseLokiLabels(text)).toBeUndefined();
  });

  it('reads back any value', () => {
    const check = (value: string) => {
      expect(parseLokiLabels(`{a=${JSON.stringify(value)}}`)?.get('a')).toBe(value);
    };
    fc.assert(fc.property(fc.string({ unit: 'binary', minLength: 1 }), check), { seed: 4 });
    check('\\'.repeat(130_000));
  });
});
