import { describe, expect, it } from 'vitest';
import { ingestLimits } from '../../shared/limits.ts';
import { decodeOtlp } from '../../shared/otlp/decode.ts';
import { encodeRequest, encodings } from '../support/otlp-reference.ts';
import { useOtlpServer } from '../support/otlp-server.ts';
import { anyValue, keyValues, logs, logsWith, metrics, timeAt, traces } from './requests.ts';
import { envelope, field, logRecord, repeated, varint } from './wire.ts';

/** `maxBufferedBytes` is the local server's, and is tested with it. */

const otlp = useOtlpServer();
const { maxBodyBytes, maxRecords, maxValues, maxKeys, maxExpandedBytes, maxNesting } = ingestLimits;
const { maxFlattenDepth, maxKeyLength, maxFutureMs, maxPartitions } = ingestLimits;

const inArrays = (depth: number) => Array.from({ length: depth }).reduce((inner) => [inner], 'core');
const inMaps = (depth: number) => Array.from({ length: depth }).reduce((inner) => ({ k: inner }), 'core');
const nanosecondsOf = (ms: number) => String(BigInt(ms) * 1_000_000n);

async function expectTooLarge(encoding, request, limit: number) {
  const stream = otlp.stream('logs', encoding);
  expect(await stream.send(request)).toMatchObject({
    status: 413,
    message: expect.stringContaining(String(limit)),
  });
  expect(await stream.count()).toBe(0);
}

describe.concurrent.each(encodings)('as %s,', (encoding) => {
  it.each([
    ['arrays', inArrays],
    ['maps', inMaps],
  ])('%s may nest to the limit, and a record that goes deeper is rejected alone', async (_, nest) => {
    const allowed = { body: anyValue(nest(maxNesting)), attributes: keyValues({ a: nest(maxNesting) }) };
    const tooDeep = nest(maxNesting + 1);
    const stream = otlp.stream('logs', encoding);
    const { partialSuccess } = await stream.send(
      logs([allowed, { body: anyValue(tooDeep) }, { attributes: keyValues({ a: tooDeep }) }]),
    );
    expect(partialSuccess).toEqual({
      rejectedLogRecords: 2,
      errorMessage: expect.stringContaining('nested'),
    });
    await stream.expectRecords(logs([allowed]));
  });

  it('nesting too deep for any stack rejects only its record', async () => {
    const depth = 10_000;
    const json = `${'{"arrayValue":{"values":['.repeat(depth)}${']}}'.repeat(depth)}`;
    const request =
      encoding === 'json'
        ? JSON.stringify(logs([{ body: 'DEEP' }, {}])).replace('"DEEP"', json)
        : envelope(
            logRecord(
              field(
                5,
                Array.from({ length: depth }).reduce((inner) => field(5, field(1, inner)), ''),
              ),
            ),
            logRecord(),
          );
    const stream = otlp.stream('logs', encoding);
    expect((await stream.send(request)).partialSuccess.rejectedLogRecords).toBe(1);
    expect(await stream.count()).toBe(1);
  });

  it("a resource that nests too deep sinks no other resource's records", async () => {
    const bad = logs([{}, {}], { resource: { attributes: keyValues({ a: inArrays(maxNesting + 1) }) } });
    const stream = otlp.stream('logs', encoding);
    const reply = await stream.send({ resourceLogs: [...bad.resourceLogs, ...logs([{}]).resourceLogs] });
    expect(reply).toMatchObject({ status: 200, partialSuccess: { rejectedLogRecords: 2 } });
    await stream.expectRecords(logs([{}]));
  });

  it('a map gets columns down to a depth, and is JSON below', async () => {
    const stream = await otlp.stored('logs', encoding, logsWith(inMaps(maxFlattenDepth + 2)));
    const column = Array(maxFlattenDepth).fill('k').join('_');
    expect(await stream.select(`json_extract_scalar(${column}, '$.k.k')`)).toEqual([['core']]);
  });

  it('a key that is too long for a column goes to p_extra', async () => {
    const [fits, tooLong] = ['a'.repeat(maxKeyLength), 'b'.repeat(maxKeyLength + 1)];
    const stream = await otlp.stored('logs', encoding, logsWith({ [fits]: 1n, [tooLong]: 2n }));
    expect(await stream.select(`"${fits}", p_extra`)).toEqual([[1, `{"${tooLong}":2}`]]);
  });

  it('a record too far in the future is rejected', async () => {
    const times = [-3600e3, 3600e3].map((ms) => nanosecondsOf(Date.now() + maxFutureMs + ms));
    const records = [...times, String(2n ** 63n), String(2n ** 64n - 1n)].map((timeUnixNano) => ({
      timeUnixNano,
    }));
    const stream = otlp.stream('logs', encoding);
    const { partialSuccess } = await stream.send(logs(records));
    expect(partialSuccess).toEqual({
      rejectedLogRecords: 3,
      errorMessage: expect.stringContaining('future'),
    });
    expect(await stream.select('p_time_ns')).toEqual([[times[0]]]);
  });

  it('a count or a time that a signed column cannot hold is rejected, never made negative', async () => {
    const huge = String(2n ** 63n);
    const points = otlp.stream('metrics', encoding);
    const request = metrics('histogram', [
      { count: huge },
      { bucketCounts: [huge] },
      { startTimeUnixNano: huge },
      { count: '1' },
    ]);
    expect((await points.send(request)).partialSuccess.rejectedDataPoints).toBe(3);
    expect(await points.select('"count"')).toEqual([[1]]);
    const { partialSuccess } = await otlp
      .stream('traces', encoding)
      .send(traces([{ endTimeUnixNano: huge }, {}]));
    expect(partialSuccess.rejectedSpans).toBe(1);
  });

  // Decoded only: through the server, this would write thousands of files.
  it('records of too many days are rejected, and those of days already seen are not', () => {
    const days = [...Array(maxPartitions + 2).keys(), 0];
    const request = logs(days.map((day) => ({ timeUnixNano: timeAt(BigInt(-day) * 86_400_000_000_000n) })));
    const { rows, partial } = decodeOtlp(
      'logs',
      encoding,
      encodeRequest('logs', encoding, request),
      Date.now(),
    );
    expect([rows.rowCount, partial.rejected]).toEqual([maxPartitions + 1, 2]);
  });
});

describe.each(encodings)('a %s request gets 413 for too many', (encoding) => {
  it('bytes', () => expectTooLarge(encoding, Buffer.alloc(maxBodyBytes + 1, ' '), maxBodyBytes));

  it('records', async () => {
    const request =
      encoding === 'json'
        ? `{"resourceLogs":[{"scopeLogs":[{"logRecords":[${'{},'.repeat(maxRecords)}{}]}]}]}`
        : envelope(repeated(field(2), maxRecords + 1));
    await expectTooLarge(encoding, request, maxRecords);
  });

  it('distinct keys', async () => {
    const keys = Array.from({ length: maxKeys + 1 }, (_, index) => String(index).padStart(7, '0'));
    const head = field(6, field(1, keys[0])).subarray(0, -7).toString('latin1');
    const request =
      encoding === 'json'
        ? logs([{ attributes: keys.map((key) => ({ key })) }])
        : envelope(logRecord(Buffer.from(head + keys.join(head), 'latin1')));
    await expectTooLarge(encoding, request, maxKeys);
  });

  it("bytes once a resource's values are on each of its rows", async () => {
    const resource = { attributes: keyValues({ a: 'x'.repeat(2 ** 20) }) };
    const records = Array(maxExpandedBytes / 2 ** 20 + 1).fill({});
    await expectTooLarge(encoding, logs(records, { resource }), maxExpandedBytes);
  });
});

// JSON cannot reach this limit within the limit on bytes.
it('a protobuf request gets 413 for too many values', async () => {
  await expectTooLarge('protobuf', envelope(logRecord(repeated(varint(7, 1), maxValues + 1))), maxValues);
});
