import { expect, it } from 'vitest';
import { indexLimits } from '../../shared/limits.ts';
import { DAY, MINUTE } from '../upkeep/lake.ts';
import { QueriedLake, traceId } from './lake.ts';

const rare = 'threw com.shop.QuotaExceededException for ORD-88421937 at 100%';
const usual = (day: number) =>
  Array.from(
    { length: 20 },
    (_, row) => `paid ORD-${10_000_000 + 7919 * (20 * day + row)} with no Exception`,
  );
const history = (days: number) =>
  Array.from({ length: days }, (_, day) => [...usual(day), ...(day === 7 ? [rare] : [])]);

it("opens one of 200 of the writer's files for a trace or a word, and reads no index from the store", async () => {
  const lake = new QueriedLake();
  await lake.logFiles(history(200));
  lake.store.requests.length = 0;

  expect(await lake.search('trace_id = ?', traceId(rare))).toEqual({ bodies: [rare], files: 1 });
  expect(await lake.search("body LIKE '%8842193%'")).toEqual({ bodies: [rare], files: 1 });
  expect(lake.store.requests.filter(({ key }) => key.includes('_companions'))).toEqual([]);
});

it('finds its chances in ordinary SQL, and takes none that is not there', async () => {
  const lake = new QueriedLake();
  await lake.logFiles(history(10));
  const [id, other] = [traceId(rare), traceId(usual(2)[0])];
  const filesByCondition = {
    [`trace_id = '${id}'`]: 1,
    [`trace_id IN ('${id}', '${other}', 'none')`]: 2,
    [`trace_id = '${other}' OR body LIKE '%quota%'`]: 2,
    [`trace_id = '${other}' AND body LIKE '%Quota%'`]: 0,
    [`body = '${rare}'`]: 1,
    "body LIKE '%otaExc%'": 1,
    "body LIKE 'threw%ORD-8842_937%'": 1,
    "body LIKE '%100!%' ESCAPE '!'": 1,
    "body ILIKE '%QUOTA%'": 1,
    "lower(body) LIKE lower('%QUOTA%')": 1,
    "upper(body) = 'NO SUCH LINE'": 0,
    "strpos(coalesce(body, ''), 'Quota') > 0": 1,
    "1 <= position('Quota' IN body)": 1,
    "contains(body, 'for ORD')": 1,
    "starts_with(body, 'threw') AND severity_text IS NULL": 1,
    "regexp_like(body, '\\bQuota\\w+')": 1,
    "regexp_like(body, '(?i)(quota|timeout).*ORD-\\d+')": 1,
    "body LIKE '%Exception%'": 10,
    "body LIKE '%Qu%'": 10,
    "body NOT LIKE '%Quota%'": 10,
    "body LIKE '%Quota%' OR severity_text IS NULL": 10,
    "strpos(body, 'Quota') = 0": 10,
    "strpos(body, 'Quota') >= 0": 10,
    "coalesce(body, 'Quota') LIKE '%Quota%'": 10,
    "'Quota' || body LIKE '%Quota%'": 10,
    "regexp_like(body, '(Quota)?paid')": 10,
    "regexp_like(body, 'Quota|')": 10,
    "regexp_like(body, '[Quota]')": 10,
    "regexp_like(body, '\\x70aid')": 10,
    "trace_id LIKE '%abc%'": 10,
  };
  const found = {};
  for (const condition of Object.keys(filesByCondition))
    found[condition] = (await lake.plan(`SELECT body FROM logs WHERE ${condition}`)).fileSizes.size;
  expect(found).toEqual(filesByCondition);

  const filesFor = async (sql: string) => (await lake.plan(sql)).fileSizes.size;
  expect(await filesFor("WITH l AS (SELECT * FROM logs) SELECT 1 FROM l WHERE body LIKE '%Quota%'")).toBe(1);
  expect(await filesFor("SELECT 1 FROM (SELECT * FROM logs LIMIT 5) WHERE body LIKE '%Quota%'")).toBe(10);
  const join = "SELECT 1 FROM logs a JOIN logs b ON a.body LIKE '%Quota%' OR b.body LIKE '%Quota%'";
  expect((await lake.plan(join)).tally.prunedByIndex).toBe(0);
  const { tally } = await lake.plan("SELECT 1 FROM logs WHERE p_date > '2026-01-06' AND body LIKE '%Quota%'");
  expect(tally).toMatchObject({ total: 10, prunedByPartition: 1, prunedByStatistics: 0, prunedByIndex: 8 });
});

it('finds spans by their trace, before compaction and after', async () => {
  const lake = new QueriedLake();
  const spans = [0, 1, 2].map((day) => ({
    traceId: traceId(day),
    spanId: '0123456789abcdef',
    name: `day ${day}`,
    startTimeUnixNano: `${lake.clock.now() - day * DAY}000000`,
  }));
  await lake.send('traces', { resourceSpans: [{ scopeSpans: [{ spans }] }] });
  const lookUp = () => lake.query('SELECT operation_name FROM traces WHERE trace_id = ?', traceId(1));

  expect(await lookUp()).toMatchObject({ rows: [['day 1']], filesScanned: 1 });
  await lake.compact('traces');
  expect(await lookUp()).toMatchObject({ rows: [['day 1']], filesScanned: 1 });
});

it('asks a large index in a few small reads, once, and finds ids whose grams it has thinned', async () => {
  const lake = new QueriedLake();
  const line = (file: number, row: number) =>
    `request ${traceId(`${file} ${row}`)} for ${file}${1_000_000 + 37 * row} done`;
  await lake.logFiles([0, 1, 2].map((file) => Array.from({ length: 7000 }, (_, row) => line(file, row))));
  await lake.pass(5 * MINUTE);
  const sizes = lake
    .keys(/_companions.*(words|trace-ids)/)
    .map((key) => lake.store.objects.get(key).bytes.length);
  expect(Math.min(...sizes)).toBeGreaterThan(indexLimits.chunkBytes);

  const reads = async (condition: string, param: string) => {
    lake.store.requests.length = 0;
    expect(await lake.search(condition, param)).toEqual({ bodies: [line(1, 5)], files: 1 });
    return lake.store.requests.filter(({ key }) => key.includes('_companions')).length;
  };
  expect(await reads('trace_id = ?', traceId(line(1, 5)))).toBe(3);
  expect(await reads('trace_id = ?', traceId(line(1, 5)))).toBe(0);
  expect(await reads('contains(body, ?)', '11000185')).toBeLessThan(12);
  await reads('contains(body, ?)', traceId('1 5'));
});

it("stops indexing in the log once a table's share of it is used", async () => {
  const lake = new QueriedLake();
  await lake.logFiles([['first']]);
  const table = await lake.table();
  const [file] = await lake.files();
  const filler = `1:inline:${Buffer.alloc(indexLimits.maxTableInlineBytes).toString('base64')}`;
  const add = [{ ...file, tags: { 'lakelet.companion.words': filler } }];
  await table.commit(() => ({ operation: 'WRITE', dataChange: false, add }));
  await lake.logFiles([['second']]);

  expect((await lake.files()).at(-1).tags).toBeUndefined();
  expect(await lake.search("body LIKE '%first%'")).toEqual({ bodies: ['first'], files: 2 });
});
