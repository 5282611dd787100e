import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { tableLines } from '../../cli/output/table.ts';
import { runLakelet, spawnLakelet, startServer } from '../support/server.ts';
import { endlessSql, folderStore, lakeIn, ns, temporaryFolder } from './lake.ts';

describe('a table', () => {
  const columns = [
    { name: 'name', type: 'varchar' },
    { name: 'n', type: 'bigint' },
  ];

  test('is aligned by what a terminal shows', () => {
    expect(
      tableLines(columns, [
        ['日本語', 1],
        ['e\u0301😀', null],
        [{ a: 1 }, '-20'],
      ]),
    ).toEqual(['name        n', '-------  ----', '日本語      1', 'e\u0301😀      NULL', '{"a":1}   -20']);
  });

  test('holds nothing that a terminal would obey', () => {
    const [header, , row] = tableLines([{ name: '\x07', type: 'varchar' }], [['\x1b[2Ja\nb\u009b\u202e']]);
    expect([header, row]).toEqual(['\\u0007', '\\u001b[2Ja\\nb\\u009b\\u202e']);
  });

  test('shows a long value whole, without padding the others to it', () => {
    const [, , long, short] = tableLines(columns, [
      ['x'.repeat(5000), 1],
      ['y', 2],
    ]);
    expect([long.length, short.length]).toEqual([5003, 123]);
  });
});

describe('lakelet query', async () => {
  const folder = await temporaryFolder();
  const noon = ns('2026-01-01T12:00:00Z');
  await lakeIn(await folderStore(folder.path)).write('logs', [
    { p_time_ns: noon, body: 'first' },
    { p_time_ns: noon + 1n, body: 'né' },
  ]);
  const server = await startServer({
    dataDir: folder.path,
    env: { LAKELET_ADMIN_KEY: 'a-key-for-these-tests' },
  });
  afterAll(() => server.stop().then(folder.remove));

  const env = { LAKELET_ENDPOINT: server.url, LAKELET_KEY: 'a-key-for-these-tests' };
  const query = (...args) => runLakelet(['query', ...args], env);
  const sql = 'SELECT body FROM logs ORDER BY p_time_ns';

  /** Stands between the command and the server, and shows what passes. */
  async function watch() {
    const seen = [];
    const proxy = createServer(async (request, response) => {
      const body = request.method === 'POST' ? Buffer.concat(await request.toArray()) : undefined;
      proxy.emit(request.method);
      const answer = await server.request(request.url, {
        method: request.method,
        body,
        headers: request.method === 'POST' ? { prefer: 'wait=0' } : {},
      });
      seen.push(`${request.method} ${answer.status}`);
      response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(await answer.text());
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => proxy.close());
    return { proxy, seen, endpoint: `http://127.0.0.1:${proxy.address().port}` };
  }

  test('prints a table, and says on standard error that it is truncated', async () => {
    const { status, stdout, stderr } = await query(sql, '--limit', '1');
    expect([status, stdout]).toEqual([0, 'body\n-----\nfirst\n']);
    expect(stderr).toMatch(
      /^1 row in \d+ ms, from 1 file on duckdb\nwarning: .*truncated to 1 row. Raise --limit/,
    );
  });

  test('prints JSON, with exact parameters', async () => {
    const { stdout } = await query(
      'SELECT body FROM logs WHERE p_time_ns = ?',
      '--params',
      `[${noon + 1n}]`,
      '-f',
      'json',
    );
    expect(JSON.parse(stdout)).toMatchObject({ rows: [['né']], truncated: false });
  });

  test('prints CSV, for a time range', async () => {
    const printed = await query(
      sql,
      '--format',
      'csv',
      '--start-time',
      '2026-01-01',
      '--end-time',
      `${noon + 1n}`,
    );
    expect(printed).toMatchObject({ status: 0, stdout: 'body\r\nfirst\r\n', stderr: '' });
  });

  test('reads UTF-16 from standard input', async () => {
    const path = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
    const stdout = await new Promise((resolve, reject) => {
      const child = execFile(process.execPath, [path, 'query', '-f', 'csv'], { env }, (error, out) =>
        error ? reject(error) : resolve(out),
      );
      child.stdin.end(Buffer.from("\ufeffSELECT body FROM logs\r\nWHERE body = 'né';\r\n", 'utf16le'));
    });
    expect(stdout).toBe('body\r\nné\r\n');
  });

  test.each([
    [[], 'Give a query'],
    [['SELECT bdy FROM logs'], 'body'],
    [[sql, '--engine', 'athena'], 'no athena engine'],
    [[sql, '--params', '[1,'], 'Give JSON'],
  ])('fails with status 1 for %j', async (args, message) => {
    expect(await query(...args)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('polls until the answer comes, through a dropped connection', async () => {
    const { proxy, seen, endpoint } = await watch();
    proxy.once('GET', () => proxy.closeAllConnections());
    expect((await query(sql, '-f', 'csv', '--endpoint', endpoint)).stdout).toBe('body\r\nfirst\r\nné\r\n');
    expect([seen[0], seen.at(-1)]).toEqual(['POST 202', 'GET 200']);
  });

  test.each(['POST', 'GET'])('cancels the query on Ctrl-C during a %s', async (method) => {
    const { proxy, seen, endpoint } = await watch();
    const { child, ended } = spawnLakelet(['query', endlessSql, '--endpoint', endpoint], env);
    proxy.once(method, () => child.kill('SIGINT'));
    expect(await ended).toMatchObject({ status: 130, stdout: '', stderr: 'Cancelled.\n' });
    expect(seen).toContain('DELETE 200');
  });

  test('ends quietly when its reader leaves', async () => {
    const many = 'SELECT n, ? FROM UNNEST(sequence(1, 5000)) AS t(n)';
    const { child, ended } = spawnLakelet(['query', many, '--params', `["${'x'.repeat(200)}"]`], env);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await ended).toMatchObject({ status: 0, stderr: expect.stringMatching(/^5000 rows[^\n]*\n$/) });
  });
});
