import { describe, expect, it } from 'vitest';
import { decodeBatch, encodeBatch } from '../../shared/batch/batch-codec.ts';
import { FormatError, UnavailableError } from '../../shared/errors.ts';
import { ingestLimits, writerLimits } from '../../shared/limits.ts';
import { parseStatistics } from '../../shared/table/statistics.ts';
import { DAY_NS, footerOf, NOON_NS, record, writerScene } from './scene.ts';

const bodies = 'SELECT body FROM rows ORDER BY body';

describe('exactly once', () => {
  it('writes a batch once however it is repeated and regrouped', async () => {
    const { batchOf, newWriter, select } = writerScene();
    const [a, b, c] = [
      await batchOf([record('a')]),
      await batchOf([record('b')]),
      await batchOf([record('c')]),
    ];
    expect(await newWriter()(a, b, a)).toEqual([]);
    expect(await newWriter()(c, b)).toEqual([]);
    expect(await select(bodies)).toEqual([['a'], ['b'], ['c']]);
  });

  it('lets racing writers with overlapping batches and colliding keys agree', async () => {
    const { batchOf, newWriter, select, table } = writerScene();
    const a = await batchOf([record('a', { 'x.y': 1 })]);
    const b = await batchOf([record('b', { x_y: 2 })]);
    const c = await batchOf([record('c', { 'X.y': 3 })]);
    expect(await Promise.all([newWriter()(a, b), newWriter()(b, c), newWriter()(c, a)])).toEqual([
      [],
      [],
      [],
    ]);
    const { schema } = await table();
    const names = ['x.y', 'x_y', 'X.y'].map(
      (path) => schema.columns.find(({ key }) => key?.path[0] === path)?.name,
    );
    expect(await select(`SELECT body, ${names} FROM rows ORDER BY body`)).toEqual([
      ['a', '1', null, null],
      ['b', null, '2', null],
      ['c', null, null, '3'],
    ]);
  });

  it("drops a client's retry inside the window, and keeps a repeat after it", async () => {
    const { clock, batchOf, newWriter, select } = writerScene();
    for (const wait of [0, ingestLimits.retryWindowMs, 1]) {
      clock.time += wait;
      await newWriter()(await batchOf([record('same')]));
    }
    expect(await select(bodies)).toEqual([['same'], ['same']]);
  });

  it('does not double rows when the answer to a commit is lost', async () => {
    const { store, batchOf, newWriter, select } = writerScene();
    const write = newWriter();
    await write(await batchOf([record('a')]));
    const batch = await batchOf([record('b')]);
    const put = store.putIfAbsent.bind(store);
    store.putIfAbsent = async (key, bytes) =>
      (await put(key, bytes)) && (!key.endsWith('.json') || Promise.reject(new UnavailableError()));
    expect(await write(batch)).toHaveLength(1);
    store.putIfAbsent = put;
    expect(await write(batch)).toEqual([]);
    expect(await select(bodies)).toEqual([['a'], ['b']]);
  });
});

describe('failures', () => {
  it('hold back only the batch at fault', async () => {
    const { batchOf, newWriter, select } = writerScene();
    const good = await batchOf([record('good')]);
    const whole = decodeBatch(await batchOf([record('timeless')]));
    const timeless = encodeBatch({
      ...whole,
      columns: whole.columns.filter(({ source }) => source !== 'p_time_ns'),
    });
    const later = Uint8Array.from(good).fill(2, 3, 4);
    const failures = await newWriter()(
      Buffer.from('hello, world'),
      good.subarray(0, -8),
      later,
      timeless,
      good,
    );
    expect(failures.map(({ id, error }) => [id, error instanceof FormatError && error.message])).toEqual([
      ['0', 'The message is not a Lakelet batch.'],
      ['1', expect.stringContaining('its header says')],
      ['2', expect.stringContaining('format version 2')],
      ['3', 'The batch has rows without a time.'],
    ]);
    expect(await select(bodies)).toEqual([['good']]);
  });

  it('of the catalog come before any row, and spare other streams', async () => {
    const { batchOf, newWriter, table } = writerScene();
    const register = async ({ name }) => {
      expect((await table(name)).version).toBe(0);
      if (name === 'refused') throw new UnavailableError();
    };
    const failures = await newWriter({ register })(
      await batchOf([record('a')], { stream: 'refused' }),
      await batchOf([record('b')]),
    );
    expect(failures.map(({ id }) => id)).toEqual(['0']);
    expect([(await table('refused')).files.length, (await table()).files.length]).toEqual([0, 1]);
  });
});

describe('files', () => {
  it('are zstd Parquet, one a day, with exact statistics', async () => {
    const { batchOf, newWriter, table } = writerScene();
    const midnight = NOON_NS - DAY_NS / 2n;
    await newWriter()(
      await batchOf([record('a', {}, midnight), record('b', {}, midnight - 1n)], {
        resource: { 'service.name': '\uffff' },
      }),
      await batchOf([record('c', {}, NOON_NS + 999_999n)], { resource: { 'service.name': '😀' } }),
      await batchOf([record('d')]),
    );
    const { files, schema, version } = await table();
    expect(version).toBe(1);
    expect(files.map(({ partitionValues }) => partitionValues.p_date)).toEqual(['2026-01-14', '2026-01-13']);
    expect(Object.fromEntries(parseStatistics(files[0], schema).columns)).toEqual({
      p_timestamp: { nullCount: 0, min: Date.UTC(2026, 0, 14), max: Date.UTC(2026, 0, 14, 12) },
      p_time_ns: { nullCount: 0, min: midnight, max: NOON_NS + 999_999n },
      service_name: { nullCount: 1, min: '\uffff', max: '😀' },
      severity_number: { nullCount: 0, min: 0n, max: 0n },
    });
    const footer = footerOf(files[0].bytes);
    expect(new Set(footer.row_groups[0]?.columns.map(({ meta_data }) => meta_data?.codec))).toEqual(
      new Set(['ZSTD']),
    );
    expect(footer.schema[1]?.logical_type).toEqual({
      type: 'TIMESTAMP',
      isAdjustedToUTC: true,
      unit: 'MICROS',
    });
  });

  it('cost a warm writer five requests, whatever the number of batches', async () => {
    const { store, batchOf, newWriter } = writerScene();
    const write = newWriter();
    await write(await batchOf([record('first')]));
    const batches = await Promise.all(
      Array.from({ length: 50 }, (_, index) => batchOf([record(`n${index}`)])),
    );
    store.requests.length = 0;
    await write(...batches);
    expect(store.requests.map(({ operation }) => operation)).toEqual([
      'get',
      'get',
      'putIfAbsent',
      'get',
      'putIfAbsent',
    ]);
  });

  it('stay within the memory limit for wide, sparse rows', async () => {
    const { batchOf, newWriter, table, select } = writerScene();
    const records = Array.from({ length: 15_000 }, (_, index) => record('', { [`k${index % 1500}`]: index }));
    await newWriter()(await batchOf(records));
    const { files } = await table();
    expect(files.length).toBeGreaterThan(1);
    for (const footer of files.map(({ bytes }) => footerOf(bytes))) {
      expect(Number(footer.num_rows) * (footer.schema.length - 3) * 8).toBeLessThanOrEqual(
        writerLimits.maxFileMemoryBytes,
      );
    }
    const sums = "SELECT count(*), sum(k7), sum((p_extra ->> 'k1400')::INT) FROM rows";
    expect(await select(sums)).toEqual([['15000', String(67_500 + 70), String(67_500 + 14_000)]]);
  });

  it("stay within it when a resource's large value is repeated on every row", async () => {
    const { batchOf, newWriter, table, select } = writerScene();
    const resource = { blob: `<${'x'.repeat(100_001)}>` };
    await newWriter()(
      await batchOf(
        Array.from({ length: 1000 }, () => record('')),
        { resource },
      ),
    );
    expect((await table()).files).toHaveLength(Math.ceil((1000 * 100_003) / writerLimits.maxFileMemoryBytes));
    expect(await select(`SELECT count(*) FROM rows WHERE resource_blob = '${resource.blob}'`)).toEqual([
      ['1000'],
    ]);
  });
});

it('decodes a batch to what was encoded, wherever its bytes lie', async () => {
  const payload = await writerScene().batchOf([record('a', { n: 1 }), record('b', { s: 'é' })], {
    resource: { r: 'x' },
  });
  const shifted = Buffer.concat([Buffer.alloc(3), payload]).subarray(3);
  expect(encodeBatch(decodeBatch(shifted))).toEqual(payload);
});
