import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { logsRequest } from '../support/server-logs.ts';
import { askTrino } from './outside-readers.ts';
import { allows } from './replica/iam.ts';
import type { Lakelet } from './use-deployment.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');
type Name = keyof Lakelet['functions'];

/** Takes an action out of a function's role for one test. */
function withhold(name: Name, action: string) {
  const statements = lakelet.account.statementsOf(lakelet.functions[name].role);
  const original = [...statements];
  const reduced = original.map((each) => ({
    ...each,
    Action: [each.Action].flat().filter((other) => other !== action),
  }));
  statements.splice(0, Infinity, ...reduced);
  lakelet.functions[name].recycle();
  onTestFinished(() => void statements.splice(0, Infinity, ...original));
}

beforeAll(() => lakelet.write('logs', logsRequest(['a'])));

describe('the replica catches a missing permission', () => {
  const ingest = (stream: string) =>
    lakelet.sendJson('POST', '/v1/logs', logsRequest(['b']), { 'x-p-stream': stream });
  const query = () =>
    lakelet.sendJson('POST', '/api/v1/query', { sql: 'SELECT body FROM logs', engine: 'athena' });

  it.each<[Name, string, string, () => Promise<Response>]>([
    ['ingest', 'sqs:SendMessage', 'in its own call', () => ingest('logs')],
    ['ingest', 'secretsmanager:GetSecretValue', 'at a cold start', () => ingest('logs')],
    ['ingest', 's3:ListBucket', 'when it reads a missing key', () => ingest('new')],
    ['api', 'athena:GetQueryResults', 'on the workgroup', query],
    ['api', 's3:PutObject', "when Athena writes a query's results", query],
    ['api', 'glue:GetTable', 'when Athena looks a table up', query],
  ])('%s without %s, %s', async (name, action, _, act) => {
    withhold(name, action);
    expect((await act()).status).toBe(503);
    expect(lakelet.faults.splice(0)[0]).toContain(
      `${lakelet.functions[name].role} is not authorized to perform ${action} on`,
    );
  });
});

describe('a role stops at its job', () => {
  it.each<[Name, string, string]>([
    ['ingest', 's3:GetObject', 'tables/logs-1/p_date=2026-01-31/a.parquet'],
    ['ingest', 's3:PutObject', 'tables/logs-1/p_date=2026-01-31/a.parquet'],
    ['writer', 's3:DeleteObject', 'tables/logs-1/p_date=2026-01-31/a.parquet'],
    ['writer', 's3:DeleteObject', 'streams/logs.json'],
    ['ingest', 's3:PutObject', 'keys/keyring.json'],
    ['writer', 's3:GetObject', 'keys/keyring.json'],
    ['maintenance', 's3:GetObject', 'keys/keyring.json'],
    ['api', 's3:PutObject', 'tables/logs-1/p_date=2026-01-31/a.parquet'],
    ['api', 's3:DeleteObject', 'tables/logs-1/p_date=2026-01-31/a.parquet'],
    ['api', 's3:GetObject', 'spill/batch'],
    ['maintenance', 's3:DeleteObject', 'streams/logs.json'],
  ])('%s may not %s %s', (name, action, key) => {
    const resource = `arn:aws:s3:::${lakelet.stack.output('BucketName')}/${key}`;
    expect(allows(lakelet.account.statementsOf(lakelet.functions[name].role), { action, resource })).toBe(
      false,
    );
  });

  it("SQL that got past the API's checks still could not drop a table", async () => {
    await expect(askTrino(lakelet, 'DROP TABLE logs')).rejects.toThrow();
    expect(lakelet.faults.splice(0)[0]).toContain('glue:DeleteTable');
    expect(await lakelet.column('SELECT body FROM logs')).toEqual(['a']);
  });
});
