import { describe, expect, it } from 'vitest';
import { encodeRequest } from '../support/otlp-reference.ts';
import { useOtlpServer } from '../support/otlp-server.ts';
import { anyValue, keyValues, logs, metrics, spanIdAt, timeAt, traceId, traces } from './requests.ts';
import { double, envelope, field, fixed32, fixed64, logRecord, varint } from './wire.ts';

/** Protobuf's encoding guide lets a sender write one message in many ways, and asks readers to take them all. */

const otlp = useOtlpServer();

const point = (typeField: number, ...fields: Uint8Array[]) =>
  envelope(field(2, field(1, 'm'), field(typeField, field(1, fixed64(3, timeAt(0)), ...fields))));

const span = (...fields: Uint8Array[]) => {
  const ids = [traceId, spanIdAt(0)].map((id, index) => field(index + 1, Buffer.from(id, 'hex')));
  return envelope(
    field(2, ...ids, field(5, 'span 0'), fixed64(7, timeAt(0)), fixed64(8, timeAt(1000)), ...fields),
  );
};

const unknown = Buffer.concat([varint(100, -1), fixed64(101, '1'), field(102, 'later'), fixed32(2000, 1)]);

describe.concurrent('a reader takes', () => {
  it.each([
    [
      'unknown fields of every wire type, at every level',
      'logs',
      Buffer.concat([
        unknown,
        field(
          1,
          unknown,
          field(1, unknown),
          field(2, unknown, logRecord(unknown, field(5, unknown, field(1, 'a')))),
        ),
      ]),
      logs([{ body: anyValue('a') }]),
    ],
    [
      'a resource and a scope that come after their records',
      'logs',
      field(
        1,
        field(2, logRecord(), field(1, field(1, 'late'))),
        field(1, field(1, field(2, field(1, 'v')), field(1, 'k'))),
      ),
      logs([{}], { resource: { attributes: keyValues({ k: 'v' }) }, scope: { name: 'late' } }),
    ],
    [
      'two requests joined end to end',
      'logs',
      Buffer.concat(
        [0, 1].map((at) => encodeRequest('logs', 'protobuf', logs([{ timeUnixNano: timeAt(at) }]))),
      ),
      logs([{}, {}]),
    ],
    [
      'the last of a scalar that comes twice',
      'logs',
      envelope(logRecord(field(3, 'INFO'), varint(2, 9), field(3, 'WARN'), varint(2, 13))),
      logs([{ severityText: 'WARN', severityNumber: 13 }]),
    ],
    [
      'the last member of a oneof',
      'metrics',
      point(5, fixed64(6, '7'), double(4, 2.5)),
      metrics('gauge', [{ asDouble: 2.5 }]),
    ],
    [
      'the last of two bodies of different types',
      'logs',
      envelope(logRecord(field(5, varint(3, 7)), field(5, field(1, 'text')))),
      logs([{ body: anyValue('text') }]),
    ],
    [
      'a message that comes in two parts',
      'traces',
      span(field(15, varint(3, 2)), field(15, field(2, 'failed'))),
      traces([{ status: { code: 2, message: 'failed' } }]),
    ],
    [
      'lists of fixed numbers that are not packed',
      'metrics',
      point(9, fixed64(6, '1'), double(7, 0.5), fixed64(6, '2')),
      metrics('histogram', [{ bucketCounts: ['1', '2'], explicitBounds: [0.5] }]),
    ],
    [
      'lists of varints that are partly packed',
      'metrics',
      point(10, field(8, varint(2, 300), field(2, Buffer.of(1, 2)), varint(2, 3))),
      metrics('exponentialHistogram', [{ positive: { bucketCounts: ['300', '1', '2', '3'] } }]),
    ],
    [
      'a varint that is longer than it need be',
      'logs',
      envelope(logRecord(Buffer.of(0x10, 0x89, 0x80, 0x80, 0))),
      logs([{ severityNumber: 9 }]),
    ],
  ])('%s', async (_, signal, body, proper) => {
    const stream = otlp.stream(signal, 'protobuf');
    await stream.accept(body);
    await stream.expectRecords(proper);
  });
});

describe.concurrent('a body gets 400, and none of it is stored, when it has', () => {
  it.each([
    ['a known field with the wrong wire type', logRecord(varint(3, 1))],
    ['a field that is longer than its message', logRecord(Buffer.of(0x1a, 5, 0x41))],
    ['a length of 4 GiB', logRecord(Buffer.of(0x1a, 0xff, 0xff, 0xff, 0xff, 0x0f))],
    ['a time that is cut short', field(2, Buffer.of(0x09, 1, 2, 3))],
    ['a varint with no end', logRecord(Buffer.of(0x10), Buffer.alloc(11, 0xff))],
    ['a field numbered zero', logRecord(Buffer.of(0, 0))],
    ['a wire type that protobuf lacks', logRecord(Buffer.of(0x7f, 0))],
  ])('%s', async (_, damaged) => {
    const stream = otlp.stream('logs', 'protobuf');
    const reply = await stream.send(envelope(logRecord(), damaged, logRecord()));
    expect(reply).toMatchObject({ status: 400, message: expect.stringMatching(/byte \d+/) });
    expect(await stream.count()).toBe(0);
  });
});
