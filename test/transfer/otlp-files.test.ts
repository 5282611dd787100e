import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { splitRequest } from '../../cli/import/split-request.ts';
import { fieldValues } from '../../shared/batch/column-values.ts';
import { decodeOtlp } from '../../shared/otlp/decode.ts';
import { encodeRequest, signals } from '../support/otlp-reference.ts';
import { read } from './read.ts';
import { requestOf } from './requests.ts';

function framed(...bodies: Buffer[]) {
  return Buffer.concat(
    bodies.flatMap((body) => [Buffer.from(body.length.toString(16).padStart(8, '0'), 'hex'), body]),
  );
}

function recordsIn(signal, bodies: Buffer[]) {
  const { rows } = decodeOtlp(signal, 'protobuf', Buffer.concat(bodies), Date.now());
  const fields = ['n', 'p_time_ns', 'service.name', 'scope_name', 'metric_name', 'aggregation_temporality'];
  return fields.map((field) => fieldValues(rows, field));
}

describe.each(signals)('OTLP %s', (signal) => {
  const requests = [requestOf(signal, 2), requestOf(signal, 3, 2)];
  const bodies = requests.map((request) => encodeRequest(signal, 'protobuf', request));
  const lines = requests.map((request) => JSON.stringify(request));

  it.each([
    ['JSON lines', lines.join('\n')],
    ['an indented array', JSON.stringify(requests, null, 1)],
    ['protobuf', Buffer.concat(bodies)],
    ['gzipped frames', gzipSync(framed(...bodies))],
    ['frames that are compressed JSON', framed(...lines.map((line) => gzipSync(line)))],
  ])('are told by their content, as %s', async (_, content) => {
    const { source, items } = await read(content);
    expect(source.kind).toBe(signal);
    expect(items.map(({ rows }) => rows)).toEqual([2, 3]);
    expect(
      recordsIn(
        signal,
        items.map(({ bytes }) => bytes),
      ),
    ).toEqual(recordsIn(signal, bodies));
  });

  it.each([400, 3000])('keep every record and its envelope when split at %i bytes', (maxBytes) => {
    const body = encodeRequest(signal, 'protobuf', requestOf(signal, 100));
    const parts = splitRequest(signal, body, maxBytes);
    expect(Math.max(...parts.map(({ length }) => length))).toBeLessThan(maxBytes + 32);
    expect(recordsIn(signal, parts)).toEqual(recordsIn(signal, [body]));
  });
});

describe('an OTLP file', () => {
  it('with several signals is taken one at a time', async () => {
    const content = [requestOf('logs', 1), requestOf('traces', 2)]
      .map((request) => JSON.stringify(request))
      .join('\n');
    await expect(read(content)).rejects.toThrow(/line 2: This request holds traces.*--signal/);
    expect((await read(content, { signal: 'traces' })).items).toMatchObject([{ line: 2, rows: 2 }]);
  });

  it('with a record that the server would reject is refused, unless those are left out', async () => {
    const content = JSON.stringify(requestOf('traces', 2)).replace('0000000000000001', '');
    await expect(read(content)).rejects.toThrow(/line 1: Rejected 1 span/);
    expect((await read(content, { skipInvalid: true })).items).toMatchObject([{ rows: 1 }]);
  });

  it('that is cut short is refused', async () => {
    const body = encodeRequest('logs', 'protobuf', requestOf('logs', 2));
    await expect(read(framed(body, body).subarray(0, -5))).rejects.toThrow(
      /request 2: The file ends inside a request/,
    );
  });
});
