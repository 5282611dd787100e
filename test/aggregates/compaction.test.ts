import { createHash } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { apiOf } from '../query/lake.ts';
import { DAY, Lake } from '../upkeep/lake.ts';

const noise = (seed: number) =>
  createHash('shake256', { outputLength: 200 }).update(String(seed)).digest('base64');

test('after compaction, a chart from any start is the same and reads under 2% of the bytes', async () => {
  const lake = new Lake();
  const midnight = Math.floor(lake.clock.now() / DAY - 2) * DAY;
  for (const half of [0, 1]) {
    const numbers = Array.from({ length: 1500 }, (_, index) => 2 * index + half);
    await lake.log(numbers.map((number) => ({ body: noise(number), at: midnight + number * 28_000 })));
  }
  const { store, streams, tables, clock, scratchFolder } = lake;
  const engine = new DuckDbEngine({ store, scratchFolder });
  onTestFinished(() => engine.close());
  const api = apiOf(createQueryService({ store, streams, tables, clock, engines: [engine] }));
  const chart = {
    sql: "SELECT date_trunc('hour', p_timestamp), severity_text, count(*) FROM logs GROUP BY 1, 2 ORDER BY 1",
    start_time: new Date(midnight + 433_217).toISOString(),
  };

  const raw = await api.post(chart);
  await lake.compact();
  const aggregated = await api.post(chart);

  expect(raw.rows).toHaveLength(24);
  expect(aggregated.rows).toEqual(raw.rows);
  expect(aggregated.bytes_scanned).toBeLessThan(raw.bytes_scanned * 0.02);
  expect(lake.errors).toEqual([]);
});
