import { ProtoReader, WireError } from '../../shared/codec/proto-reader.ts';
import { mediaTypes, type PartialSuccess } from '../../shared/otlp/responses.ts';

/** The message of a failure whose body is a `google.rpc.Status` in protobuf. */
export function statusMessageOf(headers: Headers, body: Buffer): string | undefined {
  return headers.get('content-type') === mediaTypes.protobuf ? numberAndText(body)?.message : undefined;
}

/** From the protobuf answer to an export request, which is empty when all went well. */
export function partialSuccessOf(body: Buffer): PartialSuccess | undefined {
  if (body[0] !== 0x0a) return undefined;
  const reader = new ProtoReader(body);
  reader.tag();
  reader.varint();
  return numberAndText(body.subarray(reader.position));
}

/** Both messages have a number as field 1 and a text as field 2. */
function numberAndText(bytes: Buffer): PartialSuccess | undefined {
  const reader = new ProtoReader(bytes);
  const fields = { rejected: 0, message: '' };
  try {
    while (reader.hasField(bytes.length)) {
      const tag = reader.tag();
      if (tag === 0x08) fields.rejected = reader.varint();
      else reader.skip();
      if (tag === 0x12) fields.message = bytes.toString('utf8', reader.start, reader.end);
    }
  } catch (error) {
    if (error instanceof WireError) return undefined;
    throw error;
  }
  return fields;
}
