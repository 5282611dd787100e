import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { logsRequest } from '../support/server-logs.ts';
import { AwsError } from './replica/account.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

const rows = Array.from({ length: 2500 }, (_, index) => `row ${1000 + index}`);
const latest = () => lakelet.athena.executions.at(-1);
const start = (sql: string, waitSeconds: number) =>
  lakelet.sendJson('POST', '/api/v1/query', { sql, engine: 'athena' }, { prefer: `wait=${waitSeconds}` });

/** Keeps new queries queued until the returned function is called. */
function holdQueries(): () => void {
  let release = () => {};
  lakelet.athena.admission = new Promise<void>((resolve) => {
    release = resolve;
  });
  return release;
}

beforeAll(() => lakelet.write('logs', logsRequest(rows)));

it('has its pages joined with no header row among them', async () => {
  const answer = await lakelet.query('SELECT body FROM logs ORDER BY 1');
  expect(answer).toMatchObject({ engine: 'athena', total_rows: rows.length, truncated: false });
  expect(answer.rows.flat()).toEqual(rows);
  expect(answer.bytes_scanned).toBeGreaterThan(0);
});

it.each([999, 1000, 1001])('stops at a limit of %i rows, near the end of a page', async (limit) => {
  const answer = await lakelet.query('SELECT body FROM logs ORDER BY 1', { limit });
  expect(answer).toMatchObject({ rows: rows.slice(0, limit).map((row) => [row]), truncated: true });
});

it('turns the strings of a result back into values', async () => {
  const { rows } = await lakelet.query(
    `SELECT 'body', '', CAST(NULL AS varchar), 9007199254740993, 1e21, true, DATE '2026-01-31',
       TIMESTAMP '2026-01-31 12:00:00.123', ARRAY['a, b', NULL], MAP(ARRAY['k=1'], ARRAY[2])`,
  );
  expect(rows).toEqual([
    [
      'body',
      '',
      null,
      '9007199254740993',
      1e21,
      true,
      '2026-01-31',
      '2026-01-31T12:00:00.123Z',
      ['a, b', null],
      { 'k=1': 2 },
    ],
  ]);
});

it("cuts an answer down to what Lambda's reply can hold", async () => {
  const answer = await lakelet.query(`SELECT rpad(body, 4000, '"') FROM logs`);
  expect(answer.truncated).toBe(true);
  expect(answer.total_rows).toBeGreaterThan(100);
});

it("answers 400 with Athena's reason when a query fails as it runs", async () => {
  const response = await lakelet.sendJson('POST', '/api/v1/query', {
    sql: 'SELECT CAST(body AS bigint) FROM logs',
    engine: 'athena',
  });
  expect([response.status, (await response.json()).error.message]).toEqual([
    400,
    expect.stringContaining('row '),
  ]);
});

it('answers 400, and names the cap, when a query scans more than the workgroup allows', async () => {
  const workGroup = Object.values(lakelet.stack.template.Resources).find(
    ({ Type }) => Type === 'AWS::Athena::WorkGroup',
  );
  const settings = Object(workGroup?.Properties).WorkGroupConfiguration;
  const cap = settings.BytesScannedCutoffPerQuery;
  expect(cap).toBeGreaterThanOrEqual(10_000_000);
  onTestFinished(() => {
    settings.BytesScannedCutoffPerQuery = cap;
  });
  settings.BytesScannedCutoffPerQuery = 1;
  await expect(lakelet.query('SELECT max(body) FROM logs')).rejects.toThrow(/: 400 .*scan/);
});

it("gives an id before the gateway's timeout, which another instance can poll", async () => {
  const release = holdQueries();
  const response = await lakelet.sendJson('POST', '/api/v1/query', {
    sql: 'SELECT count(*) FROM logs',
    engine: 'athena',
  });
  release();
  expect(response.status).toBe(202);
  lakelet.functions.api.recycle();
  const answer = () => lakelet.call('GET', response.headers.get('location') ?? '');
  await expect.poll(answer, { timeout: 60_000 }).toMatchObject({ rows: [[rows.length]], engine: 'athena' });
});

it('stops a running query in the engine when it is cancelled', async () => {
  const response = await start('SELECT max(concat(a.body, b.body, c.body)) FROM logs a, logs b, logs c', 0);
  const path = `/api/v1/query/${(await response.json()).id}`;
  const stateInTrino = () => latest()?.query?.serverState();
  await expect.poll(stateInTrino, { timeout: 60_000 }).toBe('RUNNING');
  expect((await lakelet.request(path, { headers: { prefer: 'wait=0' } })).status).toBe(202);
  expect(await lakelet.call('DELETE', path)).toMatchObject({ status: 'cancelled' });
  await expect.poll(stateInTrino, { timeout: 60_000 }).toBe('USER_CANCELED');
  expect((await lakelet.request(path)).status).toBe(404);
});

it('starts one query, not two, when the answer to starting it is lost', async () => {
  const before = lakelet.athena.executions.length;
  let starts = 0;
  lakelet.account.intercept = ({ operation }, pass) =>
    operation === 'StartQueryExecution' && starts++ === 0
      ? pass().then(() => Promise.reject(new AwsError('InternalServerException', 'Lost.', 500)))
      : undefined;
  expect(await lakelet.column('SELECT min(body) FROM logs')).toEqual([rows[0]]);
  expect([starts, lakelet.athena.executions.length - before]).toEqual([2, 1]);
});

it.each(['otel-logs', 'Logs', '2026', 'журнал', 'select'])(
  'finds the stream %s through Glue',
  async (stream) => {
    await lakelet.write(stream, logsRequest([stream]));
    expect(await lakelet.column(`SELECT body FROM "${stream}"`)).toEqual([stream]);
  },
);

it('answers for a stream whose first batch is still in the queue', async () => {
  await lakelet.pollerOf(lakelet.functions.writer).whilePaused(async () => {
    await lakelet.accept('unborn', logsRequest(['a']));
    expect((await lakelet.query('SELECT * FROM unborn', { start_time: '1h' })).rows).toEqual([]);
  });
});

it('prints rows with `lakelet query`', async () => {
  const { stdout, status } = await lakelet.cli(
    'query',
    '--engine',
    'athena',
    '--format',
    'csv',
    'SELECT count(*) AS n FROM logs',
  );
  expect([status, stdout.trim().split(/\r?\n/)]).toEqual([0, ['n', String(rows.length)]]);
});
