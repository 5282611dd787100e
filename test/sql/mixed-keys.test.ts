import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import { ColumnNames } from '../../shared/table/column-names.ts';
import type { ValueType } from '../../shared/table/columns.ts';
import { lakeOf } from './lake.ts';

type Sent = readonly [ValueType, unknown];

/** A stream in which the key `k` came with these values, in order. `flags` numbers the rows from 1. */
function lakeWith(values: readonly Sent[]) {
  const key = { scope: 'record', path: ['k'] } as const;
  const names = new ColumnNames(initialSchema('logs'));
  const rows = values.map(([type, value], index) => {
    names.add({ key, type });
    return { flags: index + 1, [names.find({ key, type }).name]: value };
  });
  return lakeOf({ logs: { schema: names.schema, rows } });
}

const where = (lake, condition: string, from = 'logs') =>
  lake.column(`SELECT flags FROM ${from} WHERE ${condition} ORDER BY 1`);

describe('503, "503", "timeout", 99 and no value', () => {
  const lake = lakeWith([
    ['int', 503],
    ['string', '503'],
    ['string', 'timeout'],
    ['int', 99],
    ['empty', true],
  ]);

  it.each([
    ['k >= 500', [1, 2]],
    ['500 > k', [4]],
    ["k = 'timeout'", [3]],
    ['k = 503', [1, 2]],
    ["k = '503'", [1, 2]],
    ["k < '100'", [4]],
    ['k <> 503', [3, 4]],
    ['k NOT IN (503, 99)', [3]],
    ["k IN (99, 'timeout')", [3, 4]],
    ['k BETWEEN 100 AND 599.5', [1, 2]],
    ["k LIKE '5%'", [1, 2]],
    ['k IS NULL', [5]],
    ['k IS DISTINCT FROM 503', [3, 4, 5]],
    ['k + 1 = 504', [1, 2]],
    ['k / 100 = 5', [1, 2]],
    ["upper(k) = 'TIMEOUT'", [3]],
    ['CAST(k AS bigint) IS NULL', [3, 5]],
    ['k > flags * 25', [1, 2]],
    ['k IN (SELECT 503)', [1, 2]],
    ['k >= ALL (SELECT 503)', [1, 2]],
    ['CASE k WHEN 99 THEN true END', [4]],
    ["k_string = '503'", [2]],
  ])('%s', async (condition, expected) => {
    expect(await where(lake, condition)).toEqual(expected);
    expect(await where(lake, condition, '(WITH l AS (SELECT * FROM logs) SELECT * FROM l LIMIT 9)')).toEqual(
      expected,
    );
  });

  it('aggregates the numbers', async () => {
    const sql =
      'SELECT sum(k), round(avg(k)), min(k), max(k), count(k), count(DISTINCT k), min_by(flags, k) FROM logs';
    expect(await lake.rows(sql)).toEqual([[1105, 368, 99, 503, 4, 3, 4]]);
  });

  it('groups equal spellings, and sorts numbers by value before text', async () => {
    expect(await lake.rows('SELECT k, k + 1, count(*) FROM logs GROUP BY k ORDER BY k')).toEqual([
      ['99', 100, 1],
      ['503', 504, 2],
      ['timeout', null, 1],
      [null, null, 1],
    ]);
  });

  it('sorts the same way inside arrays', async () => {
    expect(await lake.rows('SELECT array_sort(array_agg(DISTINCT k)), min(k, 2) FROM logs')).toEqual([
      [
        ['99', '503', 'timeout', null],
        ['99', '503'],
      ],
    ]);
  });

  it('joins with a number and with itself', async () => {
    expect(await lake.column('SELECT flags FROM logs JOIN (VALUES 503) v (k) USING (k) ORDER BY 1')).toEqual([
      1, 2,
    ]);
    expect(await lake.rows('SELECT count(*) FROM logs a JOIN logs b ON a.k = b.k')).toEqual([[6]]);
  });

  it('shows the key once in *', async () => {
    const { columns } = await lake.compile('SELECT * FROM logs');
    expect(columns.filter(({ name }) => name.startsWith('k'))).toEqual([
      { name: 'k', type: 'varchar', isJson: false },
    ]);
  });
});

describe('nothing is rounded', () => {
  const numbers: Sent[] = [
    ['int', '9007199254740993'],
    ['double', '9007199254740992'],
    ['double', 1.5],
    ['int', 3],
  ];

  it('keeps integers beside doubles as exact numbers', async () => {
    const lake = lakeWith(numbers);
    const { columns, rows } = await lake.run('SELECT k, k + 1, k / 2 FROM logs ORDER BY k DESC');
    expect(columns[0]).toMatchObject({ type: 'double', isNumberText: true });
    expect(rows.map(([k, next]) => [k, next])).toEqual([
      ['9007199254740993', '9007199254740994'],
      ['9007199254740992', '9007199254740993'],
      [3, 4],
      [1.5, 2.5],
    ]);
    expect(rows[2][2]).toBe(1.5);
    expect(await lake.rows('SELECT max(k), sum(k) FILTER (WHERE k > 2) FROM logs')).toEqual([
      ['9007199254740993', '18014398509481988'],
    ]);
  });

  it('compares like exact arithmetic, whatever the types', async () => {
    const whole = fc
      .tuple(fc.constantFrom(0n, 2n ** 53n, -(2n ** 53n), 2n ** 63n - 3n), fc.bigInt(-2n, 2n))
      .map(([a, b]) => a + b);
    const number = fc.oneof(whole, whole.map(Number), fc.constantFrom(0.5, -1e-7, 1e30));
    const sent = fc.tuple(number, fc.boolean()).map(([value, isText]) => ({
      value,
      type: typeof value === 'number' ? 'double' : isText ? 'string' : 'int',
    }));
    const tests = {
      '=': (a, b) => a <= b && a >= b,
      '<>': (a, b) => a < b || a > b,
      '<': (a, b) => a < b,
      '>=': (a, b) => a >= b,
    };
    const property = fc.asyncProperty(
      fc.array(sent, { minLength: 1, maxLength: 4 }),
      number,
      async (values, other) => {
        const lake = lakeWith(values.map(({ type, value }) => [type, value]));
        const literal = typeof other === 'number' ? other.toExponential() : other;
        const list = Object.keys(tests).map((operator) => `k ${operator} ${literal}`);
        const expected = values.map(({ value }) => Object.values(tests).map((test) => test(value, other)));
        expect(await lake.rows(`SELECT ${list} FROM logs ORDER BY flags`)).toEqual(expected);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 80 });
  });
});

it('compares a key that is only text with a number, and the reverse', async () => {
  expect(
    await where(
      lakeWith([
        ['string', '503'],
        ['string', '99'],
        ['string', '5_0_0'],
      ]),
      'k >= 500',
    ),
  ).toEqual([1]);
  expect(
    await where(
      lakeWith([
        ['int', 503],
        ['int', 99],
      ]),
      "k = 'timeout' OR k > '100'",
    ),
  ).toEqual([1]);
});

it('reads a key that only came empty as null, and is not made mixed by one', async () => {
  expect(await lakeWith([['empty', true]]).rows('SELECT k, k + 1, k IS NULL FROM logs')).toEqual([
    [null, null, true],
  ]);
  const { columns, rows } = await lakeWith([
    ['empty', true],
    ['int', 1],
  ]).run('SELECT k FROM logs ORDER BY flags');
  expect([columns[0].type, rows]).toEqual(['bigint', [[null], [1]]]);
});

it('still runs a query that ran before the key gained a type', async () => {
  const samples = {
    int: 7,
    double: 2.5,
    string: 'timeout',
    bool: true,
    json: '[1]',
    bytes: 'ab',
    empty: true,
  };
  const forms =
    `# + 1|# / 2|-#|# % 2|# * 1.5|abs(#)|round(#, 1)|floor(#)|sqrt(#)|lower(#)|length(#)|# || 'x'|substr('abc', #)|
    to_hex(#)|NOT #|# > 5|# = 'a'|# = true|# = k|# <= k|# IN (1, 'a')|# BETWEEN 1 AND 9|# LIKE '7%'|# IS NULL|coalesce(#, 0)|
    coalesce(#, 'none')|nullif(#, 7)|greatest(#, 3)|if(#, 1, 2)|CASE # WHEN 7 THEN k ELSE 1 END|CAST(# AS bigint)|
    CAST(# AS varchar)|CAST(# AS double)|CAST(# AS boolean)|CAST(# AS decimal(9, 2))|CAST(# AS json)|from_unixtime(#)|
    date_add('second', #, p_timestamp)|# > p_timestamp|json_extract_scalar(#, '$[0]')|ARRAY[#, 1][1]|contains(ARRAY[7], #)|
    cardinality(CAST(json_parse(#) AS array(bigint)))|from_base64(#)|from_iso8601_timestamp(#)|date_parse(#, '%e')|
    transform(ARRAY[#], x -> x + 1)[1]|format('%s %d', #, k)`.split(/(?<!\|)\|(?!\|)\s*/);
  const frames = [
    'SELECT # FROM logs ORDER BY 1',
    'SELECT count(*) FROM logs WHERE #',
    'SELECT #, count(*) FROM logs GROUP BY # ORDER BY #',
    'SELECT sum(#), avg(#), approx_percentile(#, 0.5) FROM logs',
    'SELECT min(#), max_by(flags, #), array_agg(DISTINCT #) FROM logs',
    'SELECT lag(#, 1, 0) OVER (PARTITION BY k ORDER BY #) FROM logs',
    'SELECT DISTINCT # FROM (SELECT k, p_timestamp FROM logs)',
    'SELECT # FROM logs UNION SELECT 1',
    'SELECT 1 FROM logs JOIN (VALUES 1) v (n) ON # = n',
    'SELECT 1 FROM logs WHERE flags IN (SELECT # FROM logs)',
  ];
  const fill = (form: string, inner: string) => form.replaceAll('#', () => `(${inner})`);
  const query = fc
    .tuple(fc.constantFrom(...frames), fc.array(fc.constantFrom(...forms), { maxLength: 2 }))
    .map(([frame, layers]) =>
      fill(
        frame,
        layers.reduce((inner, form) => fill(form, inner), 'k'),
      ),
    );
  const history = fc.shuffledSubarray(Object.entries(samples), { minLength: 2, maxLength: 3 });
  const runs = 200;
  let ranBefore = 0;
  const property = fc.asyncProperty(query, history, async (sql, values) => {
    if (
      !(await lakeWith(values.slice(0, -1))
        .run(sql)
        .catch(() => false))
    )
      return;
    ranBefore++;
    await lakeWith(values).run(sql);
  });
  await fc.assert(property, { seed: 1, numRuns: runs });
  expect(ranBefore).toBeGreaterThan(runs / 2);
});

it('does not take a boolean in a key of numbers for one', async () => {
  const lake = lakeWith([
    ['int', 503],
    ['bool', true],
  ]);
  expect([await where(lake, 'k < 400'), await where(lake, 'k = true')]).toEqual([[], [2]]);
  expect(await lake.rows('SELECT avg(k) FROM logs')).toEqual([[503]]);
});
