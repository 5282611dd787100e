import { parquetReadObjects } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { FormatError, messageOf } from '../errors.ts';
import { type Action, actionSchema } from './actions.ts';
import { checkpointColumns, checkpointSchema } from './checkpoint-schema.ts';

/** A classic single-file checkpoint: one action a row. Plain JavaScript, so that readers load no WebAssembly. */
export function encodeCheckpoint(actions: readonly Action[]): Uint8Array {
  const rows = actions.map(withLongs);
  const buffer = parquetWriteBuffer({
    schema: checkpointSchema,
    columnData: checkpointColumns.map((name) => ({ name, data: rows.map((row) => row[name] ?? null) })),
    // Trino skips row groups by these columns' null counts, which nothing else needs.
    statistics: false,
    rowGroupSize: 100_000,
  });
  return new Uint8Array(buffer);
}

function withLongs({ add, remove, metaData, protocol }: Action): Record<string, unknown> {
  return {
    add: add && { ...add, size: BigInt(add.size), modificationTime: BigInt(add.modificationTime) },
    remove: remove && { ...remove, deletionTimestamp: BigInt(remove.deletionTimestamp) },
    metaData: metaData && { ...metaData, createdTime: BigInt(metaData.createdTime) },
    protocol,
  };
}

export async function decodeCheckpoint(key: string, bytes: Uint8Array): Promise<Action[]> {
  try {
    const rows = await parquetReadObjects({ file: new Uint8Array(bytes).buffer });
    return rows.map((row) => actionSchema.parse(row));
  } catch (cause) {
    throw new FormatError(`${key} is damaged, or a later Lakelet wrote it: ${messageOf(cause)}`, { cause });
  }
}
