import { describe, expect, it, onTestFinished } from 'vitest';
import { runLakelet, startServer } from '../support/server.ts';
import { isThorough } from '../support/thorough.ts';
import { AwsError } from './replica/account.ts';
import { useDeployment } from './use-deployment.ts';

describe('lakelet verify behind an HTTP API', () => {
  const lakelet = useDeployment('http');

  it.runIf(isThorough)(
    'passes, notes that gzipped JSON is damaged, and says what it could not check',
    async () => {
      const { stdout, status } = await lakelet.cli('verify');
      expect(stdout).toContain('5 passed, 0 failed, 1 noted, 4 not checked');
      expect(stdout).toMatch(/^noted +Gzipped JSON/m);
      expect(status).toBe(0);
      const keys = (await lakelet.objects('tables/lakelet_verify-')).map(({ Key }) => Key);
      expect(keys).toContainEqual(expect.stringMatching(/_last_checkpoint$/));
    },
  );

  it('fails when Athena cannot read the table', async () => {
    // Only Trino, of all that use the API's role, asks Glue.
    lakelet.account.intercept = ({ service, role }) =>
      service === 'glue' && role === lakelet.functions.api.role
        ? Promise.reject(new AwsError('AccessDeniedException', 'Withheld by the account.', 403))
        : undefined;
    const { stdout, status } = await lakelet.cli('verify', '--quick');
    expect(stdout).toMatch(/^failed +A table with commits is read/m);
    expect(status).toBe(1);
  });
});

describe('lakelet verify behind a REST API', () => {
  const lakelet = useDeployment('rest');

  it('passes gzipped JSON too', async () => {
    const { stdout, status } = await lakelet.cli('verify', '--quick');
    expect(stdout).toContain('5 passed, 0 failed, 0 noted, 5 not checked');
    expect(status).toBe(0);
  });

  it.runIf(isThorough)('passes the cleaned log once the stream has rows that are old enough', async () => {
    const DAY = 86_400_000;
    for (let index = 0; index < 21; index++) {
      const logRecords = [
        { timeUnixNano: `${Date.now() - 5 * DAY}000000`, body: { stringValue: `${index}` } },
      ];
      await lakelet.accept('aged', { resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
    }
    const { stdout } = await lakelet.cli('verify', '--quick', '--stream', 'aged');
    expect(stdout).toMatch(/^passed +A table whose old log was cleaned is read\n +athena returned 21 of 21/m);
  });
});

describe('lakelet verify on a local server', () => {
  it('leaves out what is only about AWS, and stops at a wrong key or name', async () => {
    const server = await startServer({ env: { LAKELET_ADMIN_KEY: 'a-key-of-sufficient-length-0123456789' } });
    onTestFinished(async () => void (await server.stop()));
    const verify = (key: string, ...args: string[]) =>
      runLakelet(['verify', '--quick', '--endpoint', server.url, ...args], { LAKELET_KEY: key });
    expect(await verify('a-key-of-sufficient-length-0123456789')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('5 passed, 0 failed, 0 noted, 2 not checked'),
    });
    expect(await verify('wrong')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('refused the key'),
    });
    expect(await verify('any', '--stream', 'a"b')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('cannot name a stream'),
    });
  });
});
