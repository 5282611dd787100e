import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeBatch, encodeBatch } from '../../shared/batch/batch-codec.ts';
import { columnOf, entriesOf } from '../../shared/batch/column-values.ts';
import { FormatError } from '../../shared/errors.ts';
import { decodeOtlp } from '../../shared/otlp/decode.ts';
import { HoldingArea } from '../../shared/writer/holding-area.ts';
import { record } from './scene.ts';

const head = {
  id: 'a',
  acceptedAt: 1,
  retryWindowMs: 0,
  stream: { name: 's', id: 'b', signal: 'logs' },
} as const;
const batchOf = (source) => ({
  ...head,
  rowCount: 3,
  columns: [source, 'body'].map((it) => columnOf(it, 'string', [{ start: 1, end: 3, value: 'é' }])),
});
const contentOf = ({ columns }) =>
  columns.map((column) => [column.source, column.type, [...entriesOf(column)]]);

it('keeps any key apart from every other, and from the built-in columns', () => {
  const name = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('', 'body', ':', '["a","b"]', 'a b', '\n'),
  );
  const key = fc.record({
    scope: fc.constantFrom('record', 'resource', 'scope'),
    path: fc.array(name, { minLength: 1, maxLength: 3 }),
  });
  const property = fc.property(key, (source) => {
    const batch = batchOf(source);
    expect(contentOf(decodeBatch(encodeBatch(batch)))).toEqual(contentOf(batch));
  });
  fc.assert(property, { seed: 20_261_221 });
});

it('refuses a batch that is cut short anywhere, or has a type that it does not know', () => {
  const payload = Buffer.from(encodeBatch(batchOf({ scope: 'record', path: ['a', 'b'] })));
  for (let length = 0; length < payload.length; length++)
    expect(() => decodeBatch(payload.subarray(0, length))).toThrow(FormatError);
  payload.write('strung', payload.indexOf('string'));
  expect(() => decodeBatch(payload)).toThrow(/does not know.*strung/);
});

it('leaves a payload as it is when its rows are encoded again', () => {
  const request = { resourceLogs: [{ scopeLogs: [{ logRecords: [record('text')] }] }] };
  const { rows } = decodeOtlp('logs', 'json', Buffer.from(JSON.stringify(request)), Date.now());
  const ids = ['first', 'other', 'long'.repeat(1000)];
  const batches = ids.map((id) => encodeBatch({ ...head, ...rows, id })).map(decodeBatch);
  expect(batches.map(({ id }) => id)).toEqual(ids);
  for (const batch of batches) expect(contentOf(batch)).toEqual(contentOf(rows));
});

it('gives writers that work at once memory of their own', () => {
  new HoldingArea().close();
  const held = [1, 2].map((byte) => new HoldingArea().hold(Uint8Array.of(byte)));
  expect(held.map((bytes) => [...bytes])).toEqual([[1], [2]]);
});
