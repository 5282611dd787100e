import { describe, expect, it } from 'vitest';
import { useOtlpServer } from '../support/otlp-server.ts';
import {
  anyValue,
  keyValues,
  logs,
  logsWith,
  metrics,
  spanIdAt,
  timeAt,
  traceId,
  traces,
} from './requests.ts';

const otlp = useOtlpServer();

/** Sends one spelling of a request, and expects the records of the proper one. */
async function expectSame(signal, sent: object | string, proper: object) {
  const stream = otlp.stream(signal, 'json');
  await stream.accept(sent);
  await stream.expectRecords(proper);
  return stream;
}

const withBareIntegers = (request: object) => JSON.stringify(request).replace(/"(-?\d+)"/g, '$1');
const withValue = (value: object) => logs([{ attributes: [{ key: 'a', value }] }]);
const base64Of = (hex: string) => Buffer.from(hex, 'hex').toString('base64');

describe.concurrent('64-bit integers', () => {
  const large = '9007199254740993';
  const exemplars = [{ timeUnixNano: timeAt(5), asInt: `-${large}` }];
  const counts = { startTimeUnixNano: timeAt(-1), count: large };

  it.each([
    [
      'logs',
      'log records',
      logs([{ observedTimeUnixNano: timeAt(7), body: { intValue: '-9223372036854775808' } }]),
    ],
    [
      'traces',
      'spans',
      traces([{ events: [{ timeUnixNano: timeAt(3), attributes: keyValues({ n: BigInt(large) }) }] }]),
    ],
    ['metrics', 'sums', metrics('sum', [{ asInt: large, exemplars }])],
    [
      'metrics',
      'histograms',
      metrics('histogram', [{ ...counts, bucketCounts: ['0', large], explicitBounds: [1] }]),
    ],
    [
      'metrics',
      'exponential histograms',
      metrics('exponentialHistogram', [{ ...counts, zeroCount: large, positive: { bucketCounts: [large] } }]),
    ],
    ['metrics', 'summaries', metrics('summary', [counts])],
  ])('of %s (%s) keep every digit, quoted or bare', async (signal, _, request) => {
    await Promise.all([request, withBareIntegers(request)].map((sent) => expectSame(signal, sent, request)));
  });

  it('may be written with an exponent', async () => {
    const sent = JSON.stringify(logs([{ timeUnixNano: 'T' }])).replace('"T"', '1.714979289123456789e+18');
    await expectSame('logs', sent, logs([{}]));
  });

  it('keep their digits in an attribute when they do not fit 64 bits', async () => {
    const stream = otlp.stream('logs', 'json');
    await stream.accept(withBareIntegers(withValue({ intValue: '18446744073709551615' })));
    expect(await stream.select('a')).toEqual([['18446744073709551615']]);
  });
});

describe.concurrent('enums', () => {
  const delta = (aggregationTemporality) => metrics('sum', [{ asInt: '1' }], { aggregationTemporality });

  it.each([
    ['logs', logs([{ severityNumber: 'SEVERITY_NUMBER_WARN2' }]), logs([{ severityNumber: 14 }])],
    [
      'traces',
      traces([{ kind: 'SPAN_KIND_CONSUMER', status: { code: 'STATUS_CODE_ERROR' } }]),
      traces([{ kind: 5, status: { code: 2 } }]),
    ],
    ['metrics', delta('AGGREGATION_TEMPORALITY_DELTA'), delta(1)],
  ])('of %s may come by name', expectSame);

  it('keep a number that this version does not know', async () => {
    const stream = await otlp.stored('traces', 'json', traces([{ kind: 9, status: { code: 7 } }]));
    expect(await stream.select('span_kind, status_code')).toEqual([['9', '7']]);
  });

  it('with an unknown name reject their record and no other', async () => {
    const stream = otlp.stream('traces', 'json');
    const { partialSuccess } = await stream.send(traces([{ kind: 'SPAN_KIND_ODD' }, {}]));
    expect(partialSuccess).toEqual({
      rejectedSpans: 1,
      errorMessage: expect.stringContaining('SPAN_KIND_ODD'),
    });
    expect(await stream.count()).toBe(1);
  });
});

describe.concurrent('ids', () => {
  const spelt = (spell) => {
    const ids = { traceId: spell(traceId), spanId: spell(spanIdAt(1)) };
    return traces([{ ...ids, parentSpanId: spell(spanIdAt(2)), links: [ids] }]);
  };

  it.each([
    ['upper-case hex', (hex) => hex.toUpperCase()],
    ['base64', base64Of],
    ['base64url', (hex) => Buffer.from(hex, 'hex').toString('base64url')],
  ])('in %s are stored as lower-case hex', async (_, spell) => {
    const stream = await expectSame('traces', spelt(spell), spelt(String));
    expect(await stream.select('trace_id, span_id, parent_span_id')).toEqual([
      [traceId, spanIdAt(1), spanIdAt(2)],
    ]);
  });

  it('in base64 that has only digits of hex are still base64', async () => {
    const spanId = 'abcdef01234=';
    await expectSame(
      'traces',
      traces([{ spanId }]),
      traces([{ spanId: Buffer.from(spanId, 'base64').toString('hex') }]),
    );
  });

  it('are the only bytes in hex: a value that looks like hex is base64', async () => {
    const stream = await otlp.stored('logs', 'json', withValue({ bytesValue: 'deadbeefdeadbeef' }));
    expect(await stream.select('length(a)')).toEqual([[12]]);
  });
});

describe.concurrent('keys', () => {
  const request = traces([{ attributes: keyValues({ a: [1n] }), status: { code: 1 }, droppedLinksCount: 2 }]);

  it('may be in snake_case', async () => {
    const sent = JSON.stringify(request).replace(/[A-Z](?=\w*":)/g, (letter) => `_${letter.toLowerCase()}`);
    await expectSame('traces', sent, request);
  });

  it('that OTLP does not have are ignored at every level', async () => {
    const sent = JSON.stringify(request).replaceAll(
      '{"',
      '{"later":{"spans":[1,{"a":"}"}],"b":null},"__proto__":1,"',
    );
    await expectSame('traces', sent, request);
  });

  it('may have escapes, and come in any order', async () => {
    const scoped = { logRecords: [{ timeUnixNano: timeAt(0) }], scope: { name: 'late' } };
    const resource = { attributes: [{ value: anyValue('shop'), key: 'service.name' }] };
    const proper = { resourceLogs: [{ scopeLogs: [scoped], resource }] };
    await expectSame('logs', JSON.stringify(proper).replace('logRecords', 'log\\u0052ecords'), proper);
  });

  it('that leave a body with no records draw a warning', async () => {
    const reply = await otlp.stream('logs', 'json').send({ ResourceLogs: logs([{}]).resourceLogs });
    expect(reply.status).toBe(200);
    expect(reply.partialSuccess.errorMessage).toContain('ResourceLogs');
    expect(reply.partialSuccess.rejectedLogRecords ?? 0).toBe(0);
  });
});

describe.concurrent('values', () => {
  it('that are null are unset', async () => {
    const nulls = {
      severityText: null,
      traceId: null,
      body: null,
      attributes: [{ key: 'a', value: { doubleValue: null } }],
    };
    await expectSame('logs', logs([nulls], { resource: null }), logsWith({ a: null }));
  });

  it('that are null keep their place in an array', async () => {
    const values = [anyValue(1n), null, { doubleValue: null }, anyValue(2n)];
    await expectSame('logs', withValue({ arrayValue: { values } }), logsWith({ a: [1n, null, null, 2n] }));
  });

  it('may be doubles in quotes', () =>
    expectSame('logs', withValue({ doubleValue: '1.5e3' }), logsWith({ a: 1500 })));

  it('have half a surrogate pair replaced, inside arrays and keys too', async () => {
    const cut = (half: string) => logsWith({ text: `a${half}`, list: [`${half}b`], [`k${half}`]: 1n });
    await expectSame('logs', cut('😀'[0]), cut('\ufffd'));
  });

  it.each([
    ['a time that is no number', { timeUnixNano: 'yesterday' }],
    ['a negative time', { timeUnixNano: '-1' }],
    ['a fraction of a nanosecond', { timeUnixNano: '1714979289.5' }],
    ['an integer that is a word', { attributes: [{ key: 'a', value: { intValue: 'many' } }] }],
    ['bytes that are not base64', { body: { bytesValue: '%%%' } }],
  ])('such as %s reject their record and no other', async (_, record) => {
    const stream = otlp.stream('logs', 'json');
    expect((await stream.send(logs([{}, record, {}]))).partialSuccess.rejectedLogRecords).toBe(1);
    expect(await stream.select('p_time_ns')).toEqual([[timeAt(0)], [timeAt(2)]]);
  });
});

describe.concurrent('an invalid value rejects only the records under its', () => {
  const invalid = { attributes: [{ key: 'a', value: { intValue: 'many' } }] };
  const good = metrics('gauge', [{ asInt: '1' }]);
  const [{ scopeMetrics }] = metrics('gauge', [{}, {}]).resourceMetrics;

  it.each([
    ['resource', { resource: invalid, scopeMetrics }],
    ['resource, which comes after them', { scopeMetrics, resource: invalid }],
    ['scope', { scopeMetrics: [{ scope: invalid, ...scopeMetrics[0] }] }],
    ['metric', metrics('sum', [{}, {}], { aggregationTemporality: 'SOMETIMES' }).resourceMetrics[0]],
  ])('%s', async (_, bad) => {
    const stream = otlp.stream('metrics', 'json');
    const { partialSuccess } = await stream.send({ resourceMetrics: [bad, ...good.resourceMetrics] });
    expect(partialSuccess).toEqual({
      rejectedDataPoints: 2,
      errorMessage: expect.stringMatching(/many|SOMETIMES/),
    });
    await stream.expectRecords(good);
  });
});

describe.concurrent('a body gets 400, and none of it is stored, when it has', () => {
  const valid = JSON.stringify(logs([{}]));

  it.each([
    ['attributes as a plain object', logs([{}, { attributes: { a: 'b' } }]), 'attributes'],
    ['a bare string for a value', logs([{}, { attributes: [{ key: 'a', value: 'b' }] }]), 'value'],
    ['a bare string for a body', logs([{}, { body: 'text' }]), 'body'],
    ['an object for a text', logs([{}, { severityText: {} }]), 'severityText'],
    ['an object for a list', { resourceLogs: {} }, 'resourceLogs'],
    ['an array at the top', `[${valid}]`, 'object'],
    ['a number at the top', '7', 'object'],
    ['text after the end', `${valid} and more`, 'JSON'],
    ['a comma too many', valid.replace('}]', '},]'), 'JSON'],
    ['a broken value under an unknown key', valid.replace('{', '{"later":[1 2],'), 'JSON'],
    ['a million open brackets', `{"later":${'['.repeat(1e6)}`, 'JSON'],
  ])('%s', async (_, request, cause) => {
    const stream = otlp.stream('logs', 'json');
    expect(await stream.send(request)).toMatchObject({
      status: 400,
      message: expect.stringContaining(cause),
    });
    expect(await stream.count()).toBe(0);
  });
});
