import { expect, it } from 'vitest';
import { ProtoWriter } from '../../shared/codec/proto-writer.ts';
import { decodeOtlp } from '../../shared/otlp/decode.ts';

const wrap = (field: number, bytes: Uint8Array) => new ProtoWriter().bytesField(field, bytes).finish();

it('reports a metric of a type that OTLP dropped, and passes over one with no data', () => {
  const points = wrap(1, new ProtoWriter().fixed64Field(3, 1n).finish());
  const metric = (name: string) => new ProtoWriter().textField(1, name);
  const metrics = [
    metric('gauge').bytesField(5, points),
    metric('int gauge').bytesField(4, points),
    metric('none'),
  ];
  const body = wrap(1, wrap(2, Buffer.concat(metrics.map((each) => wrap(2, each.finish())))));
  const { rows, partial } = decodeOtlp('metrics', 'protobuf', body, Date.now());
  expect([rows.rowCount, partial]).toEqual([
    1,
    { rejected: 1, message: expect.stringContaining('five types') },
  ]);
});
