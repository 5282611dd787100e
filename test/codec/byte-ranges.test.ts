import fc from 'fast-check';
import { expect, it } from 'vitest';
import { writeTextJson } from '../../shared/batch/value-json.ts';
import { areSame, copyRange, hashOf, isAscii, viewOf } from '../../shared/codec/byte-ranges.ts';
import { ByteSink } from '../../shared/codec/byte-sink.ts';
import { writeUnsigned64 } from '../../shared/codec/decimal-digits.ts';

const seeded = { seed: 20_261_221, numRuns: 500 };

/** Between bytes that would show if a loop read past either end. */
function embedded(bytes: Uint8Array, filler: number) {
  const padding = Buffer.alloc(5, filler);
  return [viewOf(Buffer.concat([padding, bytes, padding])), 5, 5 + bytes.length] as const;
}

const ascii = fc.oneof(
  fc.uint8Array({ max: 127 }),
  fc.uint8Array({ max: 127, minLength: 195, maxLength: 205 }),
);

it('copies a range of any length, and nothing else', () => {
  const property = fc.property(ascii, (bytes) => {
    const target = new Uint8Array(bytes.length + 2);
    copyRange(...embedded(bytes, 0xff), viewOf(target), 1);
    expect([...target]).toEqual([0, ...bytes, 0]);
  });
  fc.assert(property, seeded);
});

it('notices a change in any one byte of a range, and none outside it', () => {
  const property = fc.property(ascii, fc.nat(), (bytes, position) => {
    const [one, other] = [embedded(bytes, 0xff), embedded(bytes, 0xfe)];
    const facts = () => [areSame(one[0], 5, other[0], 5, bytes.length), isAscii(...other)];
    expect(facts()).toEqual([true, true]);
    expect(hashOf(...one)).toBe(hashOf(...other));
    if (bytes.length === 0) return;
    other[0].setUint8(5 + (position % bytes.length), 0x80);
    expect(facts()).toEqual([false, false]);
    expect(hashOf(...one)).not.toBe(hashOf(...other));
  });
  fc.assert(property, seeded);
});

it('escapes text as JSON.stringify does, in a sink that has to grow', () => {
  const unit = fc.oneof(
    fc.constantFrom(...'"\\\0\n\x1f !#[]aé¢ܜ'),
    fc.string({ unit: 'binary', maxLength: 1 }),
  );
  const property = fc.property(fc.string({ unit, maxLength: 40, size: 'max' }), (text) => {
    const sink = new ByteSink(1);
    writeTextJson(sink, ...embedded(Buffer.from(text), 0x22));
    expect(sink.finish().toString()).toBe(JSON.stringify(text));
  });
  fc.assert(property, seeded);
});

it('prints any unsigned 64-bit integer from its halves', () => {
  const nearPowers = fc
    .tuple(fc.bigInt(0n, 19n), fc.bigInt(-1n, 1n))
    .map(([power, step]) => 10n ** power + step);
  const property = fc.property(fc.oneof(fc.bigInt(0n, 2n ** 64n - 1n), nearPowers), (value) => {
    const sink = new ByteSink(1);
    writeUnsigned64(sink, Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n)));
    expect(sink.finish().toString()).toBe(String(value));
  });
  fc.assert(property, seeded);
});
