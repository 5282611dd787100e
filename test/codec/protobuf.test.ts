import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, it } from 'vitest';
import { ProtoReader, WireError } from '../../shared/codec/proto-reader.ts';
import { ProtoWriter } from '../../shared/codec/proto-writer.ts';
import { int64Of } from '../../shared/codec/words.ts';

const int64 = fc
  .integer({ min: 0, max: 63 })
  .chain((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits) - 1n));

it('writes and reads varints as protobufjs does', () => {
  fc.assert(
    fc.property(int64, (value) => {
      const bytes = protobuf.Writer.create().int64(String(value)).finish();
      expect(new ProtoWriter().varint(value).finish()).toEqual(bytes);
      const reader = new ProtoReader(bytes);
      expect(int64Of(reader.varint(), reader.high)).toBe(value);
    }),
    { seed: 1, numRuns: 500 },
  );
});

it.each([0, 127, 128, 20_000, 3_000_000])(
  'frames a message of %i bytes before knowing its length',
  (size) => {
    const writer = new ProtoWriter();
    const start = writer.beginMessage(1);
    writer.text('x'.repeat(size));
    writer.endMessage(start);
    const reader = protobuf.Reader.create(writer.finish());
    expect([reader.uint32(), reader.bytes().length, reader.pos]).toEqual([0x0a, size, reader.len]);
  },
);

it.each([
  ['08', /ends inside a number/],
  ['08ffffffffffffffffffff01', /longer than ten bytes/],
  ['0a0500', /longer than what is left/],
  ['0a8080808010', /longer than what is left/],
  ['090000', /runs past the end/],
  ['0000', /number 0/],
  ['0f', /unknown wire type/],
])('refuses %s', (hex, message) => {
  const reader = new ProtoReader(Buffer.from(hex, 'hex'));
  const skipAll = () => {
    while (reader.hasField(reader.bytes.length)) {
      reader.tag();
      reader.skip();
    }
  };
  expect(skipAll).toThrow(
    expect.objectContaining({ name: WireError.name, message: expect.stringMatching(message) }),
  );
});
