import { expect, test } from 'vitest';
import { GlueCatalog } from '../../shared/aws/glue-catalog.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { json, jsonError, mockAws, type Reply } from './mock-aws.ts';

const location = 's3://lake/tables/logs-0a1b/';
const missing = jsonError('EntityNotFoundException');
const tableAt = (path: string) =>
  json({ Table: { StorageDescriptor: { Location: path, SerdeInfo: { Parameters: { path } } } } });

async function register(...replies: Reply[]) {
  const aws = await mockAws(...replies);
  await new GlueCatalog('db', 'lake').register({ name: 'logs', id: '0a1b', signal: 'logs' });
  return aws;
}

test("a new table is made in the form that Athena's guide gives for Delta", async () => {
  const { calls } = await register(missing, json({}));
  expect(calls[1].action).toBe('CreateTable');
  expect(calls[1].input).toEqual({
    DatabaseName: 'db',
    TableInput: {
      Name: 'logs',
      TableType: 'EXTERNAL_TABLE',
      Parameters: { EXTERNAL: 'TRUE', 'spark.sql.sources.provider': 'delta' },
      PartitionKeys: [],
      StorageDescriptor: {
        Location: location,
        Columns: [{ Name: 'col', Type: 'array<string>' }],
        SerdeInfo: { Parameters: { 'serialization.format': '1', path: location } },
      },
    },
  });
});

test('a table that is right costs one read', async () => {
  expect((await register(tableAt(location))).actions()).toEqual(['GetTable']);
});

test('a table that points elsewhere is moved', async () => {
  const { calls } = await register(tableAt('s3://old/tables/logs-ffff/'), json({}));
  expect(calls[1]).toMatchObject({
    action: 'UpdateTable',
    input: { TableInput: { StorageDescriptor: { Location: location } } },
  });
});

test('losing the race to make a table is no failure', async () => {
  const { actions } = await register(missing, jsonError('AlreadyExistsException'), tableAt(location));
  expect(actions()).toEqual(['GetTable', 'CreateTable', 'GetTable']);
});

test('a missing database is a passing fault', async () => {
  await expect(register(missing, missing)).rejects.toThrow(UnavailableError);
});
