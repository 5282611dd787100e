import { z } from 'zod';
import { asBuffer } from '../codec/byte-sink.ts';
import { FormatError } from '../errors.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { streamKinds } from '../table/built-in-columns.ts';
import { keyScopes, valueTypes } from '../table/columns.ts';
import { type Batch, roundUpToWord, WORD_BYTES } from './batch.ts';
import { layoutSize, packColumns, viewColumns } from './column-layout.ts';

/**
 * A batch as bytes: `LKB`, a version byte, the length of a JSON header, that header, and then the columns
 * as they lie in memory, so that decoding copies nothing. The queue that carries it adds the checksum.
 */
const MAGIC = 'LKB';
const VERSION = 1;
const HEADER_AT = 8;

const count = z.int().nonnegative();
const headerSchema = z.object({
  id: z.string(),
  acceptedAt: count,
  receivedAt: count.optional(),
  retryWindowMs: count,
  stream: z.object({ name: z.string(), id: z.string(), signal: z.enum(streamKinds) }),
  partitionFields: z.array(z.string()).optional(),
  rowCount: count,
  shapes: z.array(
    z.object({
      source: z.union([z.string(), z.object({ scope: z.enum(keyScopes), path: z.array(z.string()) })]),
      type: z.enum(valueTypes),
      entries: count,
      hasRuns: z.boolean(),
      dataBytes: count,
    }),
  ),
});

export function encodeBatch(batch: Batch): Uint8Array {
  const { id, acceptedAt, receivedAt, retryWindowMs, stream, partitionFields, rowCount, columns } = batch;
  const { shapes, bytes: packed } = packColumns(columns);
  const streamRef = { name: stream.name, id: stream.id, signal: stream.signal };
  const header = encodeJson({
    id,
    acceptedAt,
    receivedAt,
    retryWindowMs,
    stream: streamRef,
    partitionFields,
    rowCount,
    shapes,
  });
  const columnsAt = roundUpToWord(HEADER_AT + header.length);
  const bytes = Buffer.allocUnsafeSlow(columnsAt + packed.length).fill(0, 0, columnsAt);
  bytes.write(MAGIC);
  bytes[3] = VERSION;
  bytes.writeUInt32LE(header.length, 4);
  bytes.set(header, HEADER_AT);
  bytes.set(packed, columnsAt);
  return bytes;
}

/** The batch keeps views of `payload`. */
export function decodeBatch(payload: Uint8Array): Batch {
  const bytes = asBuffer(payload.byteOffset % WORD_BYTES === 0 ? payload : new Uint8Array(payload));
  if (bytes.length < HEADER_AT || bytes.toString('latin1', 0, 3) !== MAGIC) {
    throw new FormatError('The message is not a Lakelet batch.');
  }
  if (bytes[3] !== VERSION) {
    throw new FormatError(
      `The batch has format version ${bytes[3]}, and this Lakelet reads version ${VERSION}.`,
    );
  }
  const headerEnd = HEADER_AT + bytes.readUInt32LE(4);
  const { shapes, ...header } = decodeJson(
    "The batch's header",
    bytes.subarray(HEADER_AT, headerEnd),
    headerSchema,
  );
  const columnsAt = roundUpToWord(headerEnd);
  const expected = columnsAt + layoutSize(shapes);
  if (bytes.length !== expected) {
    throw new FormatError(`The batch has ${bytes.length} bytes, and its header says ${expected}.`);
  }
  return { ...header, columns: viewColumns({ shapes, bytes: bytes.subarray(columnsAt) }) };
}
