import { expect, it } from 'vitest';
import { openStreamedQuery } from '../../shared/live/streamed-query.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { DAY, HOUR, Lake, MINUTE, noAbort } from '../upkeep/lake.ts';
import { admin } from './following.ts';

/** Fourteen commits over four days, which overlap in time, and in which many rows share a millisecond. */
async function filledLake() {
  const lake = new Lake();
  for (let commit = 0; commit < 14; commit++) {
    const start = lake.clock.now() - ((commit * 5) % 14) * 6 * HOUR;
    const rows = Array.from({ length: 12 }, (_, index) => ({
      body: `${commit} ${index}`,
      at: start - (commit === 3 ? 0 : (index >> 1) * 97 * MINUTE),
      attributes: { n: { intValue: index } },
    }));
    await lake.log(rows);
  }
  const queries = createQueryService({ ...lake, engines: [new DuckDbEngine(lake)] });
  return { ...lake, queries };
}

/** As a client behind a gateway might: a new request for every part. */
async function partsOf(lake, request, pageRows: number) {
  const parts = [];
  do {
    const query = await openStreamedQuery(
      lake,
      { ...request, cursor: parts.at(-1)?.cursor },
      admin,
      pageRows,
    );
    for await (const part of query.parts(noAbort)) if (parts.push(part) % 2 === 0) break;
  } while (parts.at(-1).cursor);
  return parts;
}

const hourly = "date_trunc('hour', p_timestamp)";

it('gives what the plain query gives, in time order, wherever pages end and answers are resumed', async () => {
  const lake = await filledLake();
  const now = BigInt(lake.clock.now()) * 1_000_000n;
  const range = { start: now - BigInt(2 * DAY + 427 * MINUTE) * 1_000_000n, end: now - 1n };
  // Each with the ORDER BY that the plain query needs, if it has none.
  const cases: [object, string?][] = [
    [{ sql: 'SELECT p_time_ns, body FROM logs -- all' }, 'ORDER BY 1'],
    [
      {
        sql: 'SELECT p_timestamp, body FROM logs l WHERE n > ? ORDER BY l.p_timestamp DESC, body;',
        params: [2],
        range,
      },
    ],
    [{ sql: 'SELECT p_time_ns AS t, extract(day FROM p_timestamp) FROM logs ORDER BY t DESC LIMIT 70' }],
    [{ sql: 'SELECT p_time_ns FROM logs ORDER BY 1', limit: 61 }],
    [{ sql: 'SELECT p_time_ns FROM logs WHERE n = 0 ORDER BY 1', limit: 14 }],
    [{ sql: 'SELECT p_date, body FROM logs ORDER BY p_date, n DESC, body' }],
    [
      { sql: `SELECT ${hourly}, n % 2, count(*), avg(n) FROM logs GROUP BY 1, 2 HAVING sum(n) > 1` },
      'ORDER BY 1',
    ],
    [
      {
        sql: "SELECT date_bin(INTERVAL '8' HOUR, p_timestamp) AS b, count(DISTINCT n) FROM logs GROUP BY b ORDER BY b DESC",
        range,
      },
    ],
    [{ sql: 'SELECT p_time_ns FROM logs WHERE false' }],
  ];
  for (const [request, order] of cases) {
    const sql = order ? `${request.sql}\n${order}` : request.sql;
    const plain = await lake.queries.read(
      { ...request, sql, maxRows: request.limit },
      { principal: admin, signal: noAbort },
    );
    for (const pageRows of [11, 1000]) {
      const parts = await partsOf(lake, request, pageRows);
      const rows = parts.flatMap((part) => part.rows);
      const inOrder = (all) => (order ? [all.map(([time]) => time), all.toSorted()] : all);
      expect(inOrder(rows), sql).toEqual(inOrder(plain.rows));
      expect(parts.at(-1), sql).toMatchObject({ truncated: plain.truncated, totalRows: rows.length });
    }
  }
});

it('the first rows come before most files are read, and progress ends at all of them', async () => {
  const lake = await filledLake();
  const query = await openStreamedQuery(lake, { sql: 'SELECT body FROM logs' }, admin);
  lake.store.requests.length = 0;
  const progress = [];
  for await (const { rows, filesRead } of query.parts(noAbort)) {
    const fetched = new Set(
      lake.store.requests.flatMap(({ key }) => (/p_date=.*\.parquet$/.test(key) ? key : [])),
    );
    progress.push({ rows: rows.length, filesRead, fetched: fetched.size });
  }
  const files = lake.store.objects.keys();
  const total = [...files].filter((key) => /p_date=.*\.parquet$/.test(key)).length;
  expect(progress.length).toBeGreaterThan(2);
  expect(progress[0].rows).toBeGreaterThan(0);
  expect(progress[0].fetched).toBeLessThan(total / 2);
  expect(progress.at(-1)).toMatchObject({ filesRead: total, fetched: total });
});

it('says why a query cannot be sliced', async () => {
  const lake = new Lake();
  await lake.log(['a']);
  const reasons = {
    'SELECT 1': 'reads no stream',
    'SELECT count(*) FROM logs': 'aggregates without grouping by time',
    'SELECT body, count(*) FROM logs GROUP BY 1': 'aggregates without grouping by time',
    "SELECT date_trunc('week', p_timestamp), count(*) FROM logs GROUP BY 1": 'aggregates without',
    [`SELECT ${hourly}, count(*) FROM logs GROUP BY ROLLUP (${hourly})`]: 'aggregates without',
    [`SELECT min(${hourly}) AS body FROM logs GROUP BY body`]: 'aggregates without',
    [`SELECT count(*) FROM logs GROUP BY ${hourly}`]: 'selects no bucket',
    'SELECT body FROM logs ORDER BY body': 'not ordered by time',
    'SELECT body AS p_time_ns FROM logs ORDER BY p_time_ns': 'gives the name p_time_ns',
    'SELECT DISTINCT body FROM logs': 'DISTINCT',
    'SELECT body FROM logs OFFSET 1': 'OFFSET',
    'SELECT lag(body) OVER (ORDER BY p_time_ns) FROM logs': 'window',
    'SELECT body FROM logs WHERE body IN (SELECT body FROM logs)': 'subquery',
    'SELECT a.body FROM logs a, logs b': 'straight from one stream',
    'SELECT body FROM logs UNION ALL SELECT body FROM logs': 'single SELECT',
  };
  for (const [sql, reason] of Object.entries(reasons)) {
    const refusal = { code: 'not_streamable', message: expect.stringContaining(reason) };
    await expect(openStreamedQuery(lake, { sql }, admin), sql).rejects.toMatchObject(refusal);
  }
});
