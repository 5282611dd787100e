import fc from 'fast-check';
import { expect, it } from 'vitest';
import { numbered, PartitionedLake } from './lake.ts';

async function expectScans(values: unknown[], cases: [where: string, found: number[], files: number][]) {
  const lake = new PartitionedLake();
  await lake.post(numbered('v', values), ['v']);
  for (const [where, found, filesScanned] of cases)
    expect(await lake.find(where), where).toEqual({ found, filesScanned });
}

it('skips files by text', () =>
  expectScans(
    ['a', 'b', 'c', 'd'],
    [
      ["v = 'b'", [1], 1],
      ["'b' < v", [2, 3], 2],
      ["v IN ('a', 'd', NULL)", [0, 3], 2],
      ["v = 'a' OR v = 'c'", [0, 2], 2],
      ["v BETWEEN 'b' AND 'c'", [1, 2], 2],
      ["v_string = 'b'", [1], 1],
      ["v = 'z'", [], 0],
      ["v = 'a' OR n = 1", [0, 1], 4],
      ["NOT v = 'a'", [1, 2, 3], 4],
      ["upper(v) = 'A'", [0], 4],
    ],
  ));

it('skips files by the value of a number, not by its digits', () =>
  expectScans(
    [-5, 99, 200, 1000],
    [
      ['v = 200', [2], 1],
      ["v = '200.0'", [2], 1],
      ['v >= 200', [2, 3], 2],
      ['v < 99.5', [0, 1], 2],
      ['v BETWEEN 0 AND 999', [1, 2], 2],
    ],
  ));

it('skips files by a boolean', () =>
  expectScans(
    [true, false],
    [
      ['v = true', [0], 1],
      ["v = 'false'", [1], 1],
    ],
  ));

it('keeps every spelling of a number in a key of several types, and the files that are not known', () =>
  expectScans(
    [503, '503', '503.0', '5.03e2', 'timeout', 200, [503]],
    [
      ['v = 503', [0, 1, 2, 3], 4],
      ["v = '503'", [0, 1], 2],
      ['v >= 500', [0, 1, 2, 3], 4],
      ["v IN ('timeout', 200)", [4, 5], 3],
      ["v = '[503]'", [6], 1],
    ],
  ));

it('skips files through a subquery, and only on the inner side of an outer join', async () => {
  const lake = new PartitionedLake();
  await lake.post(numbered('v', ['a', 'b', 'c']), ['v']);
  const inner = await lake.query("WITH t AS (SELECT v AS w FROM logs) SELECT w FROM t WHERE w = 'b'");
  expect(inner).toMatchObject({ rows: [['b']], filesScanned: 1 });
  const join = "SELECT l.v, r.v FROM logs l LEFT JOIN logs r ON l.v = 'a' AND r.v = 'b' ORDER BY 1";
  expect((await lake.query(join)).rows).toEqual([
    ['a', 'b'],
    ['b', null],
    ['c', null],
  ]);
});

/** As JSON text. */
const families = [
  ['503', '200', '0', '1', '-7', '9007199254740992', '9007199254740993'],
  ['503.0', '1.5', '-0.0', '1e-7', '1e20', '12345678.5', 'NaN', '9007199254740992.0'],
  [
    '"503"',
    '"503.0"',
    '"+503"',
    '"1.50"',
    '"1"',
    '"9007199254740993"',
    '"Infinity"',
    '"true"',
    '"a"',
    '"😀"',
    '"\\uffff"',
  ],
  ['true', 'false'],
  ['[503]', '"__HIVE_DEFAULT_PARTITION__"'],
];
const constants = [
  ...[
    '503',
    '503.0',
    '1',
    '0',
    '1.5',
    '-7',
    '1e20',
    '9007199254740992',
    '9007199254740993',
    'true',
    'false',
    'NULL',
  ],
  ...["'503'", "'503.0'", "'1.5'", "'1'", "'true'", "'a'", "'\uffff'", "'[503]'", "'1.0E-7'", "'NaN'"],
];

const constant = fc.constantFrom(...constants);
const subject = fc.constantFrom('v', 'v', 'v', 'v', 'CAST(v AS varchar)', 'CAST(v AS double)', 'w');
const operator = fc.constantFrom('=', '=', '<', '<=', '>', '>=', '<>');
const comparison = fc.oneof(
  fc.tuple(subject, operator, constant).map((parts) => parts.join(' ')),
  fc.tuple(constant, operator, subject).map((parts) => parts.join(' ')),
  fc
    .tuple(subject, fc.array(constant, { minLength: 1, maxLength: 3 }))
    .map(([it, list]) => `${it} IN (${list})`),
  fc.tuple(subject, constant, constant).map(([it, low, high]) => `${it} BETWEEN ${low} AND ${high}`),
);
const condition = fc.oneof(
  { weight: 3, arbitrary: comparison },
  fc.tuple(comparison, fc.constantFrom('AND', 'OR', 'AND NOT'), comparison).map((parts) => parts.join(' ')),
);

it('gives the same rows with and without partitions, before and after compaction', async () => {
  const lake = new PartitionedLake();
  let run = 0;
  let pruned = 0;
  const values = fc
    .subarray(families, { minLength: 1, maxLength: 3 })
    .chain((chosen) => fc.array(fc.constantFrom(...chosen.flat()), { minLength: 4, maxLength: 10 }));
  const outcome = (where: string, stream: string) =>
    lake.find(where, stream).catch((error) => ({ found: error.code, filesScanned: Number.NaN }));
  await fc.assert(
    fc.asyncProperty(
      values,
      fc.array(condition, { minLength: 15, maxLength: 15 }),
      async (texts, conditions) => {
        const [plain, parted] = [`plain${++run}`, `parted${run}`];
        const events = texts.map((text, n) => `{"n": ${n}, "v": ${text}, "w": ${texts[n >> 2]}}`);
        await lake.post([...events, ...events], undefined, plain);
        for (const _ of [1, 2]) await lake.post(events, ['v', 'w'], parted);
        const expected = await Promise.all(conditions.map((where) => outcome(where, plain)));
        const all = (name: string) => lake.query(`SELECT n, v, w FROM ${name} ORDER BY n`);
        for (const compacted of [false, true]) {
          if (compacted) await lake.compact(parted);
          const { rows, columns, filesScanned: total } = await all(parted);
          expect(await all(plain)).toMatchObject({ rows, columns });
          for (const [index, where] of conditions.entries()) {
            const { found, filesScanned } = await outcome(where, parted);
            expect(found, where).toEqual(expected[index].found);
            if (filesScanned < total) pruned++;
          }
        }
      },
    ),
    { seed: 4, numRuns: 12, endOnFailure: true },
  );
  expect(pruned).toBeGreaterThan(100);
});
