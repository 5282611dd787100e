import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { BadRelease } from '../../cli/demo/incident.ts';
import { shop } from '../../cli/demo/shop.ts';
import { Simulation } from '../../cli/demo/simulation.ts';
import { temporaryFolder } from '../local/folders.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

it('plays the same telemetry for the same minutes, and other telemetry for others', () => {
  const play = (startMs: number) =>
    new Simulation([shop(new BadRelease(1e12))], startMs).playUntil(startMs + 120_000);
  expect(play(1e12).map(({ signal }) => signal)).toEqual(['traces', 'logs', 'metrics']);
  expect(play(1e12)).toEqual(play(1e12));
  expect(play(1e12)).not.toEqual(play(2e12));
});

describe('lakelet serve --demo', () => {
  let options;
  let server: TestServer;
  const column = async (sql: string) => (await server.query(sql)).rows.map(([value]) => value);
  const passes = (timeMs: number) =>
    eventually(async () => {
      const [newest] = await column('SELECT max(p_timestamp) FROM traces');
      return Date.parse(newest) > timeMs;
    }, 'live telemetry');

  beforeAll(async () => {
    options = { dataDir: await temporaryFolder(), args: ['--demo'], env: { LAKELET_ADMIN_KEY: 'key' } };
    server = await startServer(options);
    await passes(Date.now() - 2000);
  });
  afterAll(() => server.stop());

  it('answers the query that it printed', async () => {
    const [, sql] = /"sql":"(.*)"/.exec(server.output.stdout) ?? [];
    expect((await column(sql)).sort()).toEqual(['cart', 'catalog', 'checkout', 'payment', 'storefront']);
  });

  it('has an hour of history, and nothing in the future', async () => {
    const [[oldest, newest]] = (await server.query('SELECT min(p_timestamp), max(p_timestamp) FROM traces'))
      .rows;
    expect(Date.parse(newest) - Date.parse(oldest)).toBeGreaterThan(60 * 60_000);
    expect(Date.parse(newest)).toBeLessThan(Date.now());
  });

  it('has whole traces, in which children start inside their parents', async () => {
    const misplaced = `SELECT c.span_id FROM traces c
      LEFT JOIN traces p ON p.trace_id = c.trace_id AND p.span_id = c.parent_span_id
      WHERE c.parent_span_id IS NOT NULL
        AND (p.span_id IS NULL OR c.p_time_ns NOT BETWEEN p.p_time_ns AND p.p_time_ns + p.duration_ns)`;
    expect(await column(misplaced)).toEqual([]);
  });

  it('has failures, with their events and logs', async () => {
    const types =
      await column(`SELECT DISTINCT l.exception_type FROM traces t JOIN logs l ON l.span_id = t.span_id
      WHERE t.status_code = 'error' AND t.events LIKE '%exception%'`);
    expect(types).toEqual(expect.arrayContaining([expect.stringContaining('Timeout')]));
  });

  it('has an incident: a release that fails those who pay by wallet', async () => {
    const failing = `SELECT "service.version", "shop.payment.method" FROM traces WHERE operation_name = 'POST /charges'
      GROUP BY 1, 2 HAVING avg(if(status_code = 'error', 1, 0)) > 0.1`;
    expect((await server.query(failing)).rows).toEqual([['1.5.0', 'wallet']]);
  });

  it('has gauges, counters and histograms', async () => {
    expect(await column('SELECT DISTINCT metric_type FROM metrics ORDER BY 1')).toEqual([
      'gauge',
      'histogram',
      'sum',
    ]);
  });

  it('carries on after a restart, and repeats nothing', async () => {
    expect(await server.stop()).toMatchObject({ status: 0, stderr: '' });
    server = await startServer(options);
    await passes(Date.now() - 2000);
    expect(await column('SELECT span_id FROM traces GROUP BY 1 HAVING count(*) > 1')).toEqual([]);
  });
});
