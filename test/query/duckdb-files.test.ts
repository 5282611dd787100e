import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { fileSourceOf } from '../../shared/duckdb/file-source.ts';
import { filesRelation } from '../../shared/duckdb/files-relation.ts';
import { openDuckDb, withConnection } from '../../shared/duckdb/open-duckdb.ts';
import { sqlText } from '../../shared/duckdb/sql-text.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { temporaryFolder } from './lake.ts';

const root = await temporaryFolder();
afterAll(root.remove);

async function openIn(name: string) {
  const folder = join(root.path, name);
  await mkdir(folder, { recursive: true });
  const instance = await openDuckDb({ folders: [folder] });
  onTestFinished(() => instance.closeSync());
  return {
    rows: (sql) =>
      withConnection(instance, undefined, async (connection) =>
        (await connection.runAndReadAll(sql)).getRowsJS(),
      ),
    async file(fileName, values, partitionValues = {}) {
      const columnData = Object.entries(values).map(([column, value]) => ({ name: column, data: [value] }));
      const path = join(folder, fileName);
      await writeFile(path, new Uint8Array(parquetWriteBuffer({ columnData })));
      return { path, partitionValues };
    },
  };
}

const columnsOf = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));

describe('a relation over files', () => {
  test('has every column, whichever files hold it, and partition values from the log', async () => {
    const { rows, file } = await openIn('p_date=wrong');
    const files = [
      await file('1.parquet', { n: 1n, file_index: 77n }, { p_date: '2026-01-01', team: "o'neil" }),
      await file('2.parquet', { filename: 'mine', n: 2n }, { p_date: '2026-01-02', team: null }),
      await file('3.parquet', { n: 3n }, { p_date: '2026-01-02', team: '' }),
    ];
    const types = { p_date: 'string', n: 'int', file_index: 'int', filename: 'string', team: 'string' };
    const relation = filesRelation(columnsOf({ ...types, nowhere: 'int_list' }), ['p_date', 'team'], files);
    expect(await rows(`FROM ${relation} ORDER BY n`)).toEqual([
      ['2026-01-01', 1n, 77n, null, "o'neil", null],
      ['2026-01-02', 2n, null, 'mine', null, null],
      ['2026-01-02', 3n, null, null, null, null],
    ]);
    expect(await rows(`SELECT p_date FROM ${relation} WHERE n = 3`)).toEqual([['2026-01-02']]);
    const onlyPartition = filesRelation(columnsOf({ p_date: 'string' }), ['p_date'], files);
    expect(await rows(`SELECT count(*) FROM ${onlyPartition} WHERE p_date > '2026-01-01'`)).toEqual([[2n]]);
  });

  test('has the same types with no file', async () => {
    const { rows, file } = await openIn('types');
    const types = ['string', 'int', 'double', 'bool', 'bytes', 'json', 'empty', 'timestamp', 'int_list'];
    const columns = types.map((type) => ({ name: type, type }));
    const described = (files) => rows(`DESCRIBE FROM ${filesRelation(columns, [], files)}`);
    expect(await described([])).toEqual(await described([await file('1.parquet', { other: 1n })]));
    expect(await rows(`FROM ${filesRelation(columns, [], [])}`)).toEqual([]);
  });

  test.each([
    `it's "here"`,
    'st*r',
    '[ab]',
    'wh?t',
    'a=b %20',
    '{a,b}',
    '**',
    'back\\slash[1]',
    'données 日本',
  ])('reads only its own file in a folder named %s', async (name) => {
    for (const decoy of ['star', 'a', 'what']) await (await openIn(decoy)).file('1.parquet', { n: 0n });
    const { rows, file } = await openIn(name);
    const files = [await file('1.parquet', { n: 1n })];
    expect(await rows(`FROM ${filesRelation(columnsOf({ n: 'int' }), [], files)}`)).toEqual([[1n]]);
  });
});

describe('the lock', () => {
  test('keeps SQL inside its folders', async () => {
    const { path } = await (await openIn('data-too')).file('1.parquet', { n: 1n });
    const { rows } = await openIn('data');
    for (const sql of [
      `FROM read_parquet(${sqlText(path)})`,
      `FROM read_parquet(${sqlText(`${root.path}/data/../data-too/1.parquet`)})`,
      `COPY (SELECT 1) TO ${sqlText(join(root.path, 'out.csv'))}`,
    ]) {
      await expect(rows(sql)).rejects.toThrow('Permission Error');
    }
  });

  test('keeps extensions off and settings fixed', async () => {
    const { rows } = await openIn('data');
    const names = ['autoinstall_known_extensions', 'autoload_known_extensions', 'enable_external_access'];
    expect(await rows(`SELECT ${names.map((name) => `current_setting('${name}')`)}`)).toEqual([
      [false, false, false],
    ]);
    await expect(rows("SET memory_limit = '1TB'")).rejects.toThrow('locked');
  });
});

describe('fetched files', () => {
  const { signal } = new AbortController();

  async function setUp(name: string, sizes: number[], maxScratchBytes?: number) {
    const store = new MemoryStore();
    const objects = sizes.map((size, index) => ({ key: `tables/t/${index}`, size }));
    for (const { key, size } of objects) await store.putIfAbsent(key, Buffer.alloc(size, 'seven b'));
    const source = fileSourceOf(store, { scratchFolder: join(root.path, name), maxScratchBytes });
    return { store, objects, source };
  }

  test('a large file arrives whole, in ranges, and goes when it is released', async () => {
    const { store, objects, source } = await setUp('large', [9 * 2 ** 20]);
    const lease = await source.lease(objects, signal);
    expect((await readFile(lease.pathOf(objects[0].key))).equals(Buffer.alloc(9 * 2 ** 20, 'seven b'))).toBe(
      true,
    );
    expect(store.requests.filter(({ operation }) => operation === 'getRange')).toHaveLength(2);
    await lease.release();
    expect(await readdir(source.folder)).toEqual([]);
  });

  test('leases share one bound', async () => {
    const { objects, source } = await setUp('bound', [60, 60], 100);
    await expect(source.lease(objects, signal)).rejects.toMatchObject({
      status: 400,
      code: 'scan_too_large',
    });
    const first = await source.lease([objects[0]], signal);
    await expect(source.lease([objects[1]], signal)).rejects.toMatchObject({ name: 'UnavailableError' });
    await first.release();
    await expect(source.lease([objects[1]], signal)).resolves.toHaveProperty('pathOf');
  });

  test('a failed lease leaves nothing behind', async () => {
    const { store, objects, source } = await setUp('failed', Array(40).fill(10), 400);
    await store.delete([objects[20].key]);
    await expect(source.lease(objects, signal)).rejects.toThrow('is missing');
    expect(await readdir(source.folder)).toEqual([]);
    await expect(source.lease(objects.slice(0, 20), signal)).resolves.toHaveProperty('pathOf');
  });
});
