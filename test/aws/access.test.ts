import { afterAll, beforeAll, expect, it } from 'vitest';
import { clientOf } from '../access/callers.ts';
import { newSigner, startIssuer } from '../access/issuer.ts';
import { eventually } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { allows } from './replica/iam.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');
const issuer = await startIssuer(newSigner());
afterAll(() => issuer.close());

// The issuer's port is not known at synthesis.
beforeAll(() => {
  const variables = { LAKELET_JWT_ISSUER: issuer.url, LAKELET_JWT_AUDIENCE: 'lakelet' };
  Object.assign(lakelet.functions.api.resource.Environment.Variables, variables);
});

const newKey = (fields: object) => lakelet.call('POST', '/api/v1/keys', { name: 'a', ...fields });
const send = async (key: string, stream: string) =>
  (await clientOf(lakelet.apiUrl, key)('POST', '/v1/logs', logsRequest(['a']), { 'x-p-stream': stream }))
    .status;

it('a key from the api function works at once in the ingest function, until it is revoked', async () => {
  expect(await send(`lakelet_${'0'.repeat(16)}_${'0'.repeat(48)}`, 'mine')).toBe(401);
  const { id, key } = await newKey({ role: 'ingest', streams: ['mine'] });
  expect([await send(key, 'mine'), await send(key, 'theirs')]).toEqual([200, 403]);
  await lakelet.call('DELETE', `/api/v1/keys/${id}`);
  await lakelet.drained();
  expect(await lakelet.column(`SELECT action FROM lakelet_audit WHERE key_id = '${id}' ORDER BY 1`)).toEqual([
    'DELETE /api/v1/keys/{key}',
    'POST /api/v1/keys',
  ]);
  await eventually(async () => (await send(key, 'mine')) === 401, 'the revocation to spread');
});

it("a token's streams hold on Athena", async () => {
  const call = clientOf(lakelet.apiUrl, await issuer.token({ role: 'developer', streams: ['mine'] }));
  const query = (sql: string) => call('POST', '/api/v1/query', { sql, engine: 'athena' });
  expect((await query('SELECT DISTINCT body FROM mine')).json).toMatchObject({
    engine: 'athena',
    rows: [['a']],
  });
  expect((await query('SELECT 1 FROM mine, lakelet_audit')).code).toBe('unknown_stream');
});

it('a rate limit answers 429 through the gateway', async () => {
  const call = clientOf(lakelet.apiUrl, (await newKey({ role: 'viewer', requests_per_minute: 1 })).key);
  await call('GET', '/api/v1/me');
  const { status, headers } = await call('GET', '/api/v1/me');
  expect([status, headers.has('retry-after')]).toEqual([429, true]);
});

it("Athena, with the api function's role, reaches tables and no keys", () => {
  const statements = lakelet.account.statementsOf(lakelet.functions.api.role);
  const viaAthena = (action: string, key: string) =>
    allows(statements, {
      action,
      resource: `arn:aws:s3:::${lakelet.stack.output('BucketName')}/${key}`,
      context: { 'aws:viaawsservice': 'true' },
    });
  expect(viaAthena('s3:GetObject', 'tables/logs/file')).toBe(true);
  for (const action of ['s3:GetObject', 's3:PutObject'])
    for (const key of ['keys/keyring.json', 'streams/logs.json']) expect(viaAthena(action, key)).toBe(false);
});
