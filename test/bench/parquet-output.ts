import { asyncBufferFromFile, parquetMetadataAsync } from 'hyparquet';
import type { Output } from './measured.ts';

/** The rows that the files' own footers count, and the files' size. */
export async function parquetOutput(paths: string[]): Promise<Output> {
  const output = { records: 0, outputBytes: 0 };
  for (const path of paths) {
    const file = await asyncBufferFromFile(path);
    output.records += Number((await parquetMetadataAsync(file)).num_rows);
    output.outputBytes += file.byteLength;
  }
  return output;
}
