import * as z from 'zod';
import { asBuffer } from '../codec/byte-sink.ts';
import { FormatError } from '../errors.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { streamKinds } from '../table/built-in-columns.ts';
import { type Batch, roundUpToWord, WORD_BYTES } from './batch.ts';
import { layoutSize, packColumns, viewColumns, withRoomBefore } from './column-layout.ts';
import { decodeShapes, encodeShapes } from './shapes-codec.ts';

/**
 * A batch as bytes: `LKB`, a version byte, the length of a JSON header, the length of the columns' shapes, that
 * header and those shapes, and then, from the next word on, the columns as they lie in memory, so that decoding
 * copies nothing. The queue that carries it adds the checksum.
 */
const MAGIC = 'LKB';
const VERSION = 1;
const HEADER_LENGTH_AT = 4;
const SHAPES_LENGTH_AT = 8;
const HEADER_AT = 12;

const count = z.int().nonnegative();
const headerSchema = z.object({
  id: z.string(),
  acceptedAt: count,
  receivedAt: count.optional(),
  retryWindowMs: count,
  stream: z.object({ name: z.string(), id: z.string(), signal: z.enum(streamKinds) }),
  partitionFields: z.array(z.string()).optional(),
  rowCount: count,
});

export function encodeBatch(batch: Batch): Uint8Array {
  const { id, acceptedAt, receivedAt, retryWindowMs, partitionFields, rowCount } = batch;
  const stream = { name: batch.stream.name, id: batch.stream.id, signal: batch.stream.signal };
  const header = encodeJson({ id, acceptedAt, receivedAt, retryWindowMs, stream, partitionFields, rowCount });
  const packed = packColumns(batch.columns);
  const shapes = encodeShapes(packed.shapes);
  const columnsAt = roundUpToWord(HEADER_AT + header.length + shapes.length);
  const bytes = withRoomBefore(packed, columnsAt);
  bytes.write(MAGIC);
  bytes[3] = VERSION;
  bytes.writeUInt32LE(header.length, HEADER_LENGTH_AT);
  bytes.writeUInt32LE(shapes.length, SHAPES_LENGTH_AT);
  bytes.set(header, HEADER_AT);
  bytes.set(shapes, HEADER_AT + header.length);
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
  const shapesAt = HEADER_AT + bytes.readUInt32LE(HEADER_LENGTH_AT);
  const shapesEnd = shapesAt + bytes.readUInt32LE(SHAPES_LENGTH_AT);
  const header = decodeJson("The batch's header", bytes.subarray(HEADER_AT, shapesAt), headerSchema);
  const shapes = decodeShapes(bytes.subarray(shapesAt, shapesEnd));
  const columnsAt = roundUpToWord(shapesEnd);
  const expected = columnsAt + layoutSize(shapes);
  if (bytes.length !== expected) {
    throw new FormatError(`The batch has ${bytes.length} bytes, and its header says ${expected}.`);
  }
  return { ...header, columns: viewColumns({ shapes, bytes: bytes.subarray(columnsAt), room: 0 }) };
}
