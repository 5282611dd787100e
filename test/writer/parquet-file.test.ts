import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { parquetReadObjects } from 'hyparquet';
import { afterAll, describe, expect, it } from 'vitest';
import { ZSTDDecoder } from 'zstddec';
import { columnOf } from '../../shared/batch/column-values.ts';
import { parquetLimits } from '../../shared/limits.ts';
import { sliceOf } from '../../shared/parquet/parquet-column.ts';
import { encodeParquet, loadCompressor } from '../../shared/parquet/parquet-file.ts';
import { boundsOf } from '../../shared/writer/file-statistics.ts';
import { footerOf } from './scene.ts';

const compressor = await loadCompressor();
const zstd = new ZSTDDecoder();
await zstd.init();
const folder = await mkdtemp(join(tmpdir(), 'lakelet-'));
const duckDb = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
const connection = await duckDb.connect();
let fileCount = 0;

afterAll(async () => {
  duckDb.closeSync();
  await rm(folder, { recursive: true });
});

/** A batch is runs of `[value, rows]`, of which the file takes all but the first `skip` rows and the last `leave`. */
function encode(type, encoding, batches, { hasBounds = false } = {}) {
  const rows = [];
  const slices = [];
  for (const { runs, skip = 0, leave = 0 } of batches) {
    const all = [];
    const entries = [];
    for (const [value, count] of runs) {
      if (value !== null)
        entries.push({ start: all.length, end: all.length + count, value: stored(type, value) });
      for (let row = 0; row < count; row++) all.push(value);
    }
    const from = Math.min(skip, all.length - 1);
    const to = Math.max(all.length - leave, from + 1);
    slices.push(sliceOf(columnOf('c', type, entries), from, to, rows.length));
    for (const value of all.slice(from, to)) rows.push(value);
  }
  const column = { name: 'c', type, encoding, slices: slices.filter(Boolean) };
  if (column.slices.length === 0) return undefined;
  const bounds = hasBounds ? boundsOf(column.slices) : undefined;
  const bytes = encodeParquet([{ ...column, bounds }], rows.length, compressor);
  return { rows, bytes, chunk: footerOf(bytes).row_groups[0].columns[0].meta_data };
}

function stored(type, value) {
  if (!Array.isArray(value)) return value;
  return new Uint8Array((type === 'int_list' ? BigInt64Array : Float64Array).from(value).buffer);
}

async function expectBothReadersToAgree({ rows, bytes }) {
  const path = join(folder, `${fileCount++}.parquet`);
  await writeFile(path, bytes);
  const byDuckDb = (await connection.runAndReadAll(`FROM '${path}'`)).getRows();
  const plain = (value) =>
    value?.items ?? value?.micros ?? (value?.bytes ? new Uint8Array(value.bytes) : value);
  expect(byDuckDb.map(([value]) => plain(value))).toEqual(rows);
  const byHyparquet = await parquetReadObjects({
    file: new Uint8Array(bytes).buffer,
    utf8: false,
    compressors: { ZSTD: (input, size) => zstd.decode(input, size) },
    parsers: { timestampFromMicroseconds: (micros) => micros },
  });
  expect(byHyparquet.map(({ c }) => c ?? null)).toEqual(rows);
}

const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.stringMatching(/^a{0,9}b?a{0,300}$/));
/** At every scale from one to 2^50, so that deltas take every width. */
const closeIntegers = fc
  .tuple(fc.bigInt(-(2n ** 62n), 2n ** 62n), fc.bigInt(0n, 50n))
  .map(([base, bits]) => fc.bigInt(base, base + 2n ** bits - 1n));

/** Values recur, and runs are of the lengths at which the encodings change their ways. */
function batchesOf(value) {
  return fc.array(value, { minLength: 1, maxLength: 300, size: 'medium' }).chain((pool) =>
    fc.constantFrom([1], [1, 1, 1, 2, 7, 8, 9], [1, 15, 16, 17, 24, 129, 505]).chain((lengths) => {
      const run = fc.tuple(fc.option(fc.constantFrom(...pool)), fc.constantFrom(...lengths));
      const runs = fc.array(run, { minLength: 1, maxLength: lengths.length === 1 ? 400 : 12, size: 'max' });
      return fc.array(fc.record({ runs, skip: fc.nat(20), leave: fc.nat(20) }), {
        minLength: 1,
        maxLength: 4,
      });
    }),
  );
}

const seeded = { seed: 20_261_221, numRuns: 15 };

describe('DuckDB and hyparquet read back', () => {
  it.each([
    ['string', 'dictionary', batchesOf(text)],
    ['string', 'plain', batchesOf(text)],
    ['bytes', 'dictionary', batchesOf(fc.uint8Array())],
    ['int', 'dictionary', batchesOf(int64)],
    ['int', 'plain', batchesOf(int64)],
    ['int', 'delta', closeIntegers.chain(batchesOf)],
    ['timestamp', 'delta', closeIntegers.chain(batchesOf)],
    ['double', 'dictionary', batchesOf(fc.double())],
    ['bool', 'dictionary', batchesOf(fc.boolean())],
    ['int_list', 'dictionary', batchesOf(fc.array(int64, { maxLength: 20 }))],
    ['double_list', 'plain', batchesOf(fc.array(fc.double(), { maxLength: 3 }))],
  ])('any column of type %s, asked for as %s', async (type, encoding, arbitrary) => {
    const property = fc.asyncProperty(arbitrary, async (batches) => {
      const file = encode(type, encoding, batches);
      fc.pre(file !== undefined);
      await expectBothReadersToAgree(file);
    });
    await fc.assert(property, seeded);
  });

  const distinct = (count, valueAt) => ({
    runs: Array.from({ length: count }, (_, row) => [valueAt(row), 1]),
  });

  it.each([
    [parquetLimits.maxDictionaryValues, 'RLE_DICTIONARY'],
    [parquetLimits.maxDictionaryValues + 1, 'PLAIN'],
  ])('%i distinct values, as %s', async (count, encoding) => {
    const file = encode('string', 'dictionary', [distinct(count, String)]);
    expect(file.chunk.encodings.at(-1)).toBe(encoding);
    await expectBothReadersToAgree(file);
  });

  it.each([
    ['string', (row) => String(row).padEnd(parquetLimits.pageBytes / 3, '.')],
    ['double_list', (row) => new Array(Math.ceil(parquetLimits.pageBytes / 24)).fill(row)],
  ])('a column of type %s that takes several pages, with nulls around them', async (type, valueAt) => {
    const nulls = { runs: [[null, 3]] };
    const full = distinct(5, (row) => (row === 4 ? null : valueAt(row)));
    const file = encode(type, 'dictionary', [
      nulls,
      full,
      nulls,
      distinct(1, (row) => valueAt(row + 5)),
      nulls,
    ]);
    expect(file.chunk.dictionary_page_offset).toBeUndefined();
    await expectBothReadersToAgree(file);
  });
});

it.each([
  ['int', int64, (a, b) => Number(a - b)],
  ['string', fc.string({ unit: 'grapheme' }), (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))],
])('the footer has the null count and the bounds of a column of type %s', (type, value, order) => {
  const property = fc.property(batchesOf(value), (batches) => {
    const file = encode(type, 'dictionary', batches, { hasBounds: true });
    fc.pre(file !== undefined);
    const values = file.rows.filter((row) => row !== null).sort(order);
    expect(file.chunk.statistics).toMatchObject({
      null_count: BigInt(file.rows.length - values.length),
      min_value: values[0],
      max_value: values.at(-1),
    });
  });
  fc.assert(property, seeded);
});
