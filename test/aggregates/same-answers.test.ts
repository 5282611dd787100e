import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { HOUR, MIDNIGHT, MINUTE, mixedFiles, openLake, SECOND } from './lake.ts';

let lake: Awaited<ReturnType<typeof openLake>>;
beforeAll(async () => {
  lake = await openLake();
  for (const signal of ['logs', 'traces', 'metrics']) await lake.write(signal, mixedFiles);
}, 240_000);
afterAll(() => lake.close());

const numRuns = Number(process.env.LAKELET_RUNS ?? 50);
const oneOf = fc.constantFrom;

/** Anywhere, or on or beside the edge of a bucket. */
const instant = fc
  .tuple(
    fc.bigInt(-190n, 190n),
    oneOf(MINUTE, MINUTE, 5n * MINUTE, HOUR),
    fc.oneof(
      oneOf(0n, 1n, -1n, 2n, 999_999n, 1_000_000n, 1_000_001n, 30n * SECOND),
      fc.bigInt(0n, MINUTE),
      fc.bigInt(0n, 60_000n).map((ms) => ms * 1_000_000n),
    ),
  )
  .map(([minutes, unit, offset]) => MIDNIGHT + ((minutes * MINUTE) / unit) * unit + offset);
const timeText = (at: bigint) =>
  `'${new Date(Number(at / 1_000_000n)).toISOString().slice(0, -1)}${String((at / 1000n) % 1000n).padStart(3, '0')}Z'`;
const operator = oneOf('<', '<=', '>', '>=', '<>');

const timeCondition = fc.oneof(
  fc.tuple(operator, instant).map(([op, at]) => `p_time_ns ${op} ${at}`),
  fc.tuple(operator, instant).map(([op, at]) => `p_timestamp ${op} ${timeText(at)}`),
  fc.tuple(operator, instant).map(([op, at]) => `${timeText(at)} ${op} p_timestamp + INTERVAL '7' SECOND`),
  fc.tuple(operator, instant).map(([op, at]) => `p_time_ns / 1000000000 ${op} ${at / SECOND}`),
  instant.map((at) => `p_timestamp BETWEEN ${timeText(at)} AND ${timeText(at + 2n * HOUR)}`),
  oneOf("p_timestamp > now() - INTERVAL '4' HOUR", "p_date = '2026-03-29'", 'hour(p_timestamp) <> 1'),
);

const zone = oneOf('UTC', 'Europe/Berlin', 'Asia/Kathmandu', '+05:30', '-00:07');
const step = oneOf(MINUTE, 5n * MINUTE, 10n * MINUTE, HOUR, HOUR, 90n * SECOND);
const origin = fc.oneof(
  instant,
  oneOf(MIDNIGHT, MIDNIGHT + 1n, MIDNIGHT - 24n * HOUR, MIDNIGHT - 24n * HOUR + 1n),
);
const bucket = fc.oneof(
  oneOf('minute', 'hour', 'day', 'week').map((unit) => `date_trunc('${unit}', p_timestamp)`),
  fc
    .tuple(oneOf('hour', 'day'), zone)
    .map(([unit, it]) => `date_trunc('${unit}', p_timestamp AT TIME ZONE '${it}')`),
  step.map((it) => `date_bin(INTERVAL '${it / SECOND}' SECOND, p_timestamp)`),
  fc
    .tuple(step, origin)
    .map(
      ([it, at]) =>
        `date_bin(INTERVAL '${it / SECOND}' SECOND, p_timestamp, from_iso8601_timestamp(${timeText(at)}))`,
    ),
  fc.tuple(step, origin).map(([it, at]) => `(p_time_ns - ${at}) / ${it}`),
  fc.tuple(step, origin).map(([it, at]) => `(p_time_ns - ${at}) - (p_time_ns - ${at}) % ${it}`),
  step.map((it) => `from_unixtime(floor(to_unixtime(p_timestamp) / ${it / SECOND}) * ${it / SECOND})`),
  step.map((it) => `to_unixtime(p_timestamp) - to_unixtime(p_timestamp) % ${it / SECOND}`),
  oneOf('date(p_timestamp)', "date_format(p_timestamp, '%H:%i')", 'EXTRACT(HOUR FROM p_timestamp)'),
);

const ofMeasure = (measure: string, condition: string) => [
  ...['sum', 'avg', 'min', 'max', 'count'].map((name) => `${name}(${measure})`),
  `max(${measure} / 1e6)`,
  `sum(${measure} / 4e0)`,
  `avg(0.5 * ${measure})`,
  `min(${measure} / 1000)`,
  `sum(CASE WHEN ${condition} THEN ${measure} ELSE 0 END)`,
  `avg(if(${condition}, ${measure}))`,
  `min(CASE WHEN ${condition} THEN ${measure} END)`,
];

const signals = {
  logs: {
    keys: ['service_name', 'severity_text', 'severity_number / 10', "coalesce(lower(severity_text), 'none')"],
    conditions: ["severity_text = 'ERROR'", 'severity_number >= 9', "service_name LIKE '%a%'"],
    aggregates: [
      'sum(severity_number)',
      'avg(severity_number)',
      'max(severity_number)',
      'count(severity_text)',
    ],
  },
  traces: {
    keys: ['service_name', 'operation_name', 'span_kind', 'status_code', 'parent_span_id IS NULL'],
    conditions: [
      "status_code = 'error'",
      'parent_span_id IS NOT NULL',
      "span_kind IN ('server', 'producer')",
    ],
    aggregates: ofMeasure('duration_ns', "status_code = 'error'"),
  },
  metrics: {
    keys: ['service_name', 'metric_name', 'metric_type', 'is_monotonic'],
    conditions: ["metric_name = 'cpu'", "metric_name <> 'queue'", 'is_monotonic'],
    aggregates: ofMeasure('value', "service_name = 'cart'"),
  },
};

test('counts between any two milliseconds come from timelines, and are exact', async () => {
  const millisecond = fc.bigInt(-80n * 60_000n, 170n * 60_000n).map((ms) => MIDNIGHT + ms * 1_000_000n);
  const sql = (at: bigint) =>
    `SELECT date_trunc('hour', p_timestamp), p_date, severity_number, service_name, count(*), count_if(p_timestamp > ${timeText(at)})
    FROM logs GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4`;
  const property = fc.asyncProperty(millisecond, millisecond, async (start, at) => {
    const plan = await lake.plan(sql(at), { range: { start, end: start + 61n * MINUTE + 1_000_000n } });
    fc.pre(plan.aggregates?.timelineBytes > 0);
    expect(await lake.rows(plan)).toEqual(await lake.rows(plan.aggregates.plain));
  });
  await fc.assert(property, { seed: 6, numRuns: Math.ceil(numRuns / 2) });
}, 120_000);

function queries(signal: keyof typeof signals, estimates: string[] = []) {
  const { keys, conditions, aggregates } = signals[signal];
  const simple = fc.oneof(
    oneOf(...conditions, 'service_name IS NULL', "service_name <> 'pay'"),
    timeCondition,
  );
  const condition = fc.oneof(
    simple,
    simple,
    fc.tuple(simple, simple).map(([a, b]) => `(${a} OR NOT ${b})`),
  );
  const plain = fc.oneof(
    oneOf('count(*)', 'count(1)', 'count(DISTINCT service_name)', 'min(service_name)'),
    oneOf(...aggregates),
    oneOf(...aggregates),
    condition.chain((it) =>
      oneOf(`count_if(${it})`, `sum(CASE WHEN ${it} THEN 1 ELSE 0 END)`, `avg(if(${it}, 1.0, 0))`),
    ),
  );
  const filtered = (aggregate: fc.Arbitrary<string>) =>
    fc.oneof(
      aggregate,
      fc.tuple(aggregate, condition).map(([a, b]) => `${a} FILTER (WHERE ${b})`),
    );
  return fc
    .record({
      groups: fc
        .tuple(fc.array(bucket, { maxLength: 1 }), fc.subarray(keys, { maxLength: 2 }))
        .map((it) => it.flat()),
      exact: fc.array(filtered(plain), { minLength: 1, maxLength: 3 }),
      estimated: estimates.length > 0 ? filtered(oneOf(...estimates)).map((it) => [it]) : fc.constant([]),
      where: fc.array(condition, { maxLength: 2 }),
      having: oneOf('', '', 'HAVING count(*) > 3'),
      wrap: oneOf('$', '$', 'SELECT * FROM ($)', 'WITH t AS ($) SELECT * FROM t UNION ALL SELECT * FROM t'),
      ends: fc.tuple(fc.option(instant, { freq: 2 }), fc.option(instant, { freq: 2 })),
    })
    .map(({ groups, exact, estimated, where, having, wrap, ends }) => {
      const grouping = groups.length > 0 ? `GROUP BY ${groups.map((_, index) => index + 1)}` : '';
      const select = `SELECT ${[...groups, ...exact, ...estimated].join(', ')} FROM ${signal} WHERE ${['true', ...where].join(' AND ')} ${grouping} ${having}`;
      const [start, end] = ends.includes(null) ? ends : ends.toSorted((a, b) => Number(a - b));
      const order = `ORDER BY ${[...groups, ...exact].map((_, index) => index + 1)}`;
      return {
        sql: `${wrap.replace('$', select)} ${order}`,
        range: { start: start ?? undefined, end: end ?? undefined },
      };
    });
}

/** Fails unless most of the queries did read aggregates, and some of those data files as well. */
async function compareWithRaw(arbitrary: ReturnType<typeof queries>, check: (rows, raw, plan) => void) {
  let [answered, merged] = [0, 0];
  const property = fc.asyncProperty(arbitrary, async ({ sql, range }) => {
    const plan = await lake.plan(sql, { range });
    if (!plan.aggregates) return;
    answered++;
    if ([...plan.fileSizes.keys()].some((key) => key.endsWith('.parquet'))) merged++;
    check(await lake.rows(plan), await lake.rows(plan.aggregates.plain), plan);
  });
  await fc.assert(property, { seed: 6, numRuns });
  expect(answered).toBeGreaterThan(numRuns / 2);
  expect(merged).toBeGreaterThan(numRuns / 4);
}

test.each(['logs', 'traces', 'metrics'] as const)(
  'random queries over %s give the very rows that the data files give',
  (signal) => compareWithRaw(queries(signal), (rows, raw) => expect(rows).toEqual(raw)),
  numRuns * 4000,
);

test(
  'percentiles are within their stated error, and all else beside them is exact',
  () => {
    const estimates = [
      ...[0, 0.01, 0.5, 0.95, 1].map((fraction) => `approx_percentile(duration_ns, ${fraction})`),
      'median(duration_ns * 1e3 / 1e3)',
    ];
    return compareWithRaw(queries('traces', estimates), (rows, raw, { aggregates }) => {
      expect(rows.map((row) => row.slice(0, -1))).toEqual(raw.map((row) => row.slice(0, -1)));
      for (const [index, row] of rows.entries()) {
        const [estimate, exact] = [row.at(-1), raw[index].at(-1)];
        expect(estimate === null).toBe(exact === null);
        const allowed = Number(exact) * aggregates.percentileError + 0.5;
        expect(Math.abs(Number(estimate) - Number(exact))).toBeLessThanOrEqual(allowed);
      }
    });
  },
  numRuns * 4000,
);
