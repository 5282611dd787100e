import { compress, init } from '@bokuweb/zstd-wasm';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { tableLimits } from '../limits.ts';
import { type Compressor, writeColumnChunk } from './column-chunk.ts';
import type { ParquetColumn } from './parquet-column.ts';
import { parquetSchema } from './parquet-schema.ts';

const MAGIC = Buffer.from('PAR1');
/** These files last minutes, until compaction, so they are made for speed. */
const ZSTD_LEVEL = 1;

let loading: Promise<void> | undefined;

/** libzstd as WebAssembly, since Node 20's zlib has no zstd. */
export async function loadCompressor(): Promise<Compressor> {
  loading ??= init();
  await loading;
  return (bytes) => compress(bytes, ZSTD_LEVEL);
}

/**
 * One Parquet file with one row group. Libraries take a place for every null and a copy of a resource's
 * value on every row, which costs several times what it does to write the pages from the batches as they lie.
 */
export function encodeParquet(
  columns: readonly ParquetColumn[],
  rowCount: number,
  compressor: Compressor,
): Uint8Array {
  const file = new ByteWriter();
  file.appendBytes(MAGIC);
  const chunks = columns.map((column) => writeColumnChunk(file, column, rowCount, compressor));
  const num_rows = BigInt(rowCount);
  const rowGroup = {
    // The format has given up `file_offset`, and asks for zero.
    columns: chunks.map((meta_data) => ({ file_offset: 0n, meta_data })),
    num_rows,
    total_byte_size: chunks.reduce((size, chunk) => size + chunk.total_uncompressed_size, 0n),
    file_offset: BigInt(MAGIC.length),
    total_compressed_size: BigInt(file.offset - MAGIC.length),
  };
  const schema = parquetSchema(columns);
  // Readers built on parquet-java trust the bounds of texts only if `created_by` has this form.
  const created_by = 'lakelet version 1.0.0 (build 1)';
  const footer = { version: 1, schema, num_rows, row_groups: [rowGroup], created_by, metadata_length: 0 };
  writeMetadata(file, footer, tableLimits.maxStatisticBytes);
  file.appendBytes(MAGIC);
  return file.getBytes();
}
