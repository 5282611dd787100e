import { expect, test } from 'vitest';
import { GlueCatalog } from '../../shared/aws/glue-catalog.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { json, jsonError, mockAws, type Reply } from './mock-aws.ts';

const location = 's3://lake/tables/logs-0a1b/';
const missing = jsonError('EntityNotFoundException');
const tableAt = (path: string) =>
  json({
    Table: { VersionId: '7', StorageDescriptor: { Location: path, SerdeInfo: { Parameters: { path } } } },
  });

const stream = { name: 'logs', id: '0a1b', signal: 'logs' } as const;

async function register(...replies: Reply[]) {
  const aws = await mockAws(...replies);
  await new GlueCatalog('db', 'lake').register(stream, async () => true);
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
    input: { VersionId: '7', TableInput: { StorageDescriptor: { Location: location } } },
  });
});

test('losing the race to make a table is no failure', async () => {
  const { actions } = await register(missing, jsonError('AlreadyExistsException'), tableAt(location));
  expect(actions()).toEqual(['GetTable', 'CreateTable', 'GetTable']);
});

test('a missing database is a passing fault', async () => {
  await expect(register(missing, missing)).rejects.toThrow(UnavailableError);
});

test('a process that loses the race to move a table, and is behind, leaves it', async () => {
  const newer = tableAt('s3://lake/tables/logs-ffff/');
  const aws = await mockAws(
    tableAt('s3://lake/tables/logs-0000/'),
    jsonError('ConcurrentModificationException'),
    newer,
  );
  const answers = [true, false];
  await new GlueCatalog('db', 'lake').register(stream, async () => answers.shift());
  expect(aws.actions()).toEqual(['GetTable', 'UpdateTable', 'GetTable']);
});

test.each([
  [
    [tableAt(location), json({})],
    ['GetTable', 'DeleteTable'],
  ],
  [
    [tableAt(location), missing],
    ['GetTable', 'DeleteTable'],
  ],
  [[tableAt('s3://lake/tables/logs-ffff/')], ['GetTable']],
  [[missing], ['GetTable']],
])('a table is removed only if it points at a dropped one: %#', async (replies, actions) => {
  const aws = await mockAws(...replies);
  await new GlueCatalog('db', 'lake').unregister('logs', ['0000', '0a1b']);
  expect(aws.actions()).toEqual(actions);
});
