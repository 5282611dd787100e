import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');
const HOUR = 3_600_000;

it('a chart from aggregates is the one that Trino counts, from under 2% of the bytes', async () => {
  const midnight = Math.floor(Date.now() / (24 * HOUR) - 2) * 24 * HOUR;
  for (const half of [0, 1]) {
    const logRecords = Array.from({ length: 1500 }, (_, index) => ({
      timeUnixNano: `${midnight + (2 * index + half) * 28_000}000000`,
      severityText: index % 7 === 0 ? 'ERROR' : 'INFO',
      body: { stringValue: randomBytes(200).toString('base64') },
    }));
    await lakelet.write('charted', { resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
  }
  await lakelet.job('charted', 'compact');

  const sql =
    "SELECT date_trunc('hour', p_timestamp), severity_text, count(*) FROM charted GROUP BY 1, 2 ORDER BY 1, 2";
  const range = { start_time: new Date(midnight + 433_217).toISOString() };
  const routed = await lakelet.query(sql, { ...range, engine: null });
  const raw = await lakelet.query('SELECT max(body) FROM charted', { engine: 'duckdb' });
  expect(routed.engine).toBe('duckdb');
  expect(routed.rows).toHaveLength(48);
  expect(routed.rows).toEqual((await lakelet.query(sql, { ...range, engine: 'athena' })).rows);
  expect(routed.bytes_scanned).toBeLessThan(raw.bytes_scanned * 0.02);
});
