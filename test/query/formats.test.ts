import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { encodeAnswer } from '../../shared/query/encode-answer.ts';

function encode(format, kinds, rows, maxBytes = 2 ** 20) {
  const columns = kinds.map(([name, is, scale]) => ({ name, type: is, kind: { is, scale } }));
  return encodeAnswer({ format, columns, rows, maxBytes, truncated: false });
}

describe('CSV', () => {
  const csv = (...args) => Buffer.from(encode('csv', ...args).body).toString();

  test.each([
    ['text', null, ''],
    ['text', '', '""'],
    ['text', 'a,"b"', '"a,""b"""'],
    ['text', 'one\ntwo', '"one\ntwo"'],
    ['text', '=1+1', "'=1+1"],
    ['text', ' @SUM(A1)', "' @SUM(A1)"],
    ['text', '-2+3', "'-2+3"],
    ['text', '+1', "'+1"],
    ['text', '\tx', `"'\tx"`],
    ['text', 'a;=1', '"a;=1"'],
    ['text', '-5', '-5'],
    ['bytes', '+AB1', "'+AB1"],
    ['integer', -5, '-5'],
    ['integer', '-9223372036854775807', '-9223372036854775807'],
    ['double', -1e-7, '-1e-7'],
    ['boolean', false, 'false'],
    ['json', { a: [1] }, '"{""a"":[1]}"'],
    ['json', '=1', '"""=1"""'],
  ])('writes the %s %j as %s', (kind, value, field) => {
    expect(
      csv(
        [
          ['a', 'integer'],
          ['b', kind],
        ],
        [[1, value]],
      ),
    ).toBe(`a,b\r\n1,${field}\r\n`);
  });

  test('has a harmless header even with no rows', () => {
    expect(
      csv(
        [
          ['=a', 'text'],
          ['b,c', 'text'],
        ],
        [],
      ),
    ).toBe(`'=a,"b,c"\r\n`);
  });
});

describe('Arrow', () => {
  const arrow = (...args) => tableFromIPC(encode('arrow', ...args).body);
  const stored = (table) => table.getChildAt(0).data[0].values;

  test.each([
    ['boolean', true, 'Bool', true],
    ['integer', '-9223372036854775808', 'Int64', -(2n ** 63n)],
    ['integer', 7, 'Int64', 7n],
    ['double', '-Infinity', 'Float64', Number.NEGATIVE_INFINITY],
    ['double', '9007199254740993', 'Int64', 9007199254740993n],
    ['double', 'NaN', 'Float64', Number.NaN],
    ['text', '日本 😀', 'Utf8', '日本 😀'],
    ['text', '', 'Utf8', ''],
    ['bytes', 'AP8Q', 'Binary', new Uint8Array([0, 255, 16])],
    ['date', '1969-12-31', 'Date32<DAY>', -86_400_000],
    ['timestamp', '2026-01-31T12:00:00.123Z', 'Timestamp<MICROSECOND, UTC>', 1769860800123],
    ['json', { a: [1] }, 'Utf8', '{"a":[1]}'],
  ])('types the %s %j as %s', (kind, value, type, expected) => {
    const table = arrow([['a', kind]], [[null], [value]]);
    expect(String(table.schema.fields[0].type)).toBe(type);
    const [missing, read] = table.getChildAt(0);
    expect([missing, read instanceof Uint8Array ? new Uint8Array(read) : read]).toEqual([null, expected]);
  });

  test('keeps every digit of times, decimals and sums past 64 bits', () => {
    const time = arrow([['a', 'timestamp']], [['2026-01-31T12:00:00.123456789Z']]);
    expect([String(time.schema.fields[0].type), stored(time)[0]]).toEqual([
      'Timestamp<NANOSECOND, UTC>',
      1769860800123456789n,
    ]);
    const decimals = arrow([['a', 'decimal', 20]], [['0.12345678901234567891'], [-1.5]]);
    expect(decimals.schema.fields[0].type.scale).toBe(20);
    expect([...decimals.getChildAt(0)].map(String)).toEqual([
      '12345678901234567891',
      '-150000000000000000000',
    ]);
    expect(
      String(
        arrow([['a', 'integer']], [[String(2n ** 70n)]])
          .getChildAt(0)
          .get(0),
      ),
    ).toBe(String(2n ** 70n));
  });

  test('keeps the schema with no rows, and names that repeat', () => {
    const table = arrow(
      [
        ['1', 'integer'],
        ['0', 'text'],
        ['0', 'timestamp'],
      ],
      [],
    );
    expect([table.numRows, table.schema.names]).toEqual([0, ['1', '0', '0']]);
  });
});

test.each(['json', 'csv', 'arrow'])('%s is cut to the byte limit, and says so', (format) => {
  const rows = Array.from({ length: 5000 }, (_, index) => [index, ['"']]);
  const { body, counters } = encode(
    format,
    [
      ['a', 'integer'],
      ['b', 'json'],
    ],
    rows,
    10_000,
  );
  expect(body.length).toBeLessThanOrEqual(10_000);
  expect(body.length).toBeGreaterThan(8000);
  expect(counters.truncated).toBe(true);
});
