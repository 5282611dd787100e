import { writeFile } from 'node:fs/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { aggregateCompanions } from '../../shared/aggregates/aggregate-companions.ts';
import { companionsOf } from '../../shared/companions/companion-tags.ts';
import { tableFolder } from '../../shared/streams/stream.ts';
import { HOUR, MIDNIGHT, MINUTE, openLake, SECOND } from './lake.ts';

let lake: Awaited<ReturnType<typeof openLake>>;
const hours = [0n, 1n, 2n].map((hour) => ({ from: MIDNIGHT + hour * HOUR, span: HOUR, seconds: 60 }));
const unaligned = { range: { start: MIDNIGHT + 10n * MINUTE + 7n * SECOND } };
beforeAll(async () => {
  lake = await openLake();
  await lake.write('traces', hours);
}, 60_000);
afterAll(() => lake.close());

const dataFilesOf = (plan) => [...plan.fileSizes.keys()].filter((key) => key.endsWith('.parquet'));

test.each([
  'SELECT DISTINCT service_name, upper(span_kind) FROM traces ORDER BY 1, 2',
  'SELECT t.service_name AS s, count(*) AS n FROM traces t GROUP BY s HAVING n > 5 ORDER BY n DESC, s LIMIT 2',
  'SELECT span_kind, status_code, count(*) FROM traces GROUP BY ROLLUP (span_kind, status_code) ORDER BY 1, 2',
  'SELECT span_kind, sum(count(*)) OVER w FROM traces GROUP BY ALL WINDOW w AS (ORDER BY count(*), span_kind) ORDER BY 1',
  'SELECT span_kind, 100.0 * count(*) / (SELECT count(*) FROM traces) FROM traces GROUP BY 1 ORDER BY 1',
  'SELECT count(*) FROM traces WHERE service_name IN (SELECT max(service_name) FROM traces)',
  'SELECT ceil(log2(duration_ns / 1e9) * 8), count(*) FROM traces GROUP BY 1 ORDER BY 1',
  "SELECT count(*), sum(duration_ns), approx_percentile(duration_ns, ARRAY[0.5]) FROM traces WHERE span_kind = 'none'",
  "SELECT max(date_trunc('minute', p_timestamp)), try(count(*) / 0) FROM traces",
])('reads no data file for %s', async (sql) => {
  const plan = await lake.plan(sql);
  expect(dataFilesOf(plan)).toEqual([]);
  expect(await lake.rows(plan)).toEqual(await lake.rows(plan.aggregates.plain));
});

test.each([
  'SELECT service_name FROM traces',
  'SELECT count(*) FROM traces WHERE duration_ns > 5',
  "SELECT count(*) FROM traces WHERE parent_span_id = ''",
  'SELECT count(*) FROM traces WHERE random() < 0.5',
  'SELECT count(*) FROM traces TABLESAMPLE BERNOULLI (50)',
  'SELECT count(*) FROM traces a JOIN traces b USING (service_name)',
  'SELECT count(*) FROM traces t WHERE EXISTS (SELECT 1 WHERE t.duration_ns > 5)',
  'SELECT DISTINCT span_kind, count(*) OVER () FROM traces',
  'SELECT max(p_timestamp) FROM traces',
  "SELECT date_trunc('second', p_timestamp), count(*) FROM traces GROUP BY 1",
  'SELECT CAST(to_unixtime(p_timestamp) AS bigint) / 60, count(*) FROM traces GROUP BY 1',
  'SELECT floor(p_time_ns / 6e10), count(*) FROM traces GROUP BY 1',
  'SELECT sum(duration_ns / 1000) FROM traces',
  'SELECT sum(DISTINCT duration_ns) FROM traces',
  'SELECT min(duration_ns * -1.0) FROM traces',
  "SELECT avg(if(span_kind = 'server', duration_ns, 0)) FROM traces",
  'SELECT array_agg(span_kind) FROM traces',
  'SELECT ceil(log2(duration_ns / 1e9) * 8), sum(duration_ns) FROM traces GROUP BY 1',
])('leaves %s to the data files', async (sql) => {
  expect((await lake.plan(sql)).aggregates).toBeUndefined();
});

test('an end inside a bucket opens no data file for counts, and only its own for sums', async () => {
  const counts = await lake.plan('SELECT count(*) FROM traces', unaligned);
  expect(dataFilesOf(counts)).toEqual([]);
  expect(await lake.rows(counts)).toEqual(await lake.rows(counts.aggregates.plain));
  expect(dataFilesOf(await lake.plan('SELECT sum(duration_ns) FROM traces', unaligned))).toHaveLength(1);
});

test('Athena is given the query over the data files', async () => {
  const plan = await lake.plan('SELECT count(*) FROM traces');
  expect(plan.print('athena', () => 'traces')).toBe(plan.aggregates.plain.print('athena', () => 'traces'));
});

test.each(['timeline', 'totals'])('a damaged %s costs no rows', async (name) => {
  const [file] = await lake.write('logs', hours.slice(0, 1), name);
  const count = async () => {
    const execution = await lake.engine.start(await lake.plan(`SELECT count(*) FROM ${name}`, unaligned));
    return execution.wait(60_000);
  };
  const before = await count();
  const { path, size } = companionsOf(file).find((companion) => companion.name === name);
  await writeFile(lake.store.localPath(tableFolder(await lake.streams.get(name)) + path), Buffer.alloc(size));
  const after = await count();
  expect(after.rows).toEqual(before.rows);
  expect(before.bytesScanned).toBeLessThan(file.size);
  expect(after.bytesScanned).toBeGreaterThanOrEqual(file.size);
});

const [totals] = aggregateCompanions;

test('a file gets the narrowest buckets that stay under 2% of its bytes', async () => {
  const widths = [];
  for (const file of [
    { rows: 300, span: HOUR },
    { rows: 12_000, span: 24n * HOUR },
    { rows: 12_000, span: 20n * MINUTE },
  ]) {
    const source = await lake.source('logs', { from: MIDNIGHT, ...file });
    const built = await totals.build(source);
    expect(built?.bytes.length ?? 0).toBeLessThan(source.size * 0.02);
    widths.push(built?.note);
  }
  expect(widths).toEqual([undefined, '3600', '60']);
}, 60_000);

test.each([
  ['traces', `CAST(${2n ** 62n} AS BIGINT) AS duration_ns`],
  ['metrics', '1e308 AS value'],
])('%s whose sum overflows get no aggregate', async (signal, columns) => {
  const source = await lake.source(signal, { from: MIDNIGHT, span: MINUTE, columns });
  expect(await totals.build({ ...source, size: 1e9 })).toBeUndefined();
});
