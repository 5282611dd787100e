import { readFile } from 'node:fs/promises';
import { sqlText } from '../duckdb/sql-text.ts';
import type { CompanionSource } from './companion-kind.ts';

/** The rows of a DuckDB query as a Parquet file. */
export async function copyToParquet(
  { connection, outputPath }: CompanionSource,
  select: string,
): Promise<Uint8Array> {
  const options = 'FORMAT parquet, COMPRESSION zstd, COMPRESSION_LEVEL 9, WRITE_BLOOM_FILTER false';
  await connection.run(`COPY (${select}) TO ${sqlText(outputPath)} (${options})`);
  return readFile(outputPath);
}
