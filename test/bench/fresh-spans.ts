import protobuf from 'protobufjs';

/** The capture, and then copies of it with other ids, so that none is a retry or compresses as a repeat. */
export function* freshCopies(requests: Buffer[], copies: number) {
  for (let copy = 0; copy < copies; copy++) {
    for (const original of requests) {
      const request = Buffer.from(original);
      const spans = [1, 2, 2].reduce(
        (messages, field) => messages.flatMap((bytes) => contentsOf(bytes, [field])),
        [request],
      );
      for (const id of spans.flatMap((span) => contentsOf(span, [1, 2, 4]))) {
        id.set(id.map((byte) => byte ^ copy));
      }
      yield request;
    }
  }
}

/** Views of a message's length-delimited fields that have one of the given numbers. */
function contentsOf(message: Uint8Array, fields: number[]) {
  const contents: Uint8Array[] = [];
  for (const reader = protobuf.Reader.create(message); reader.pos < reader.len; ) {
    const tag = reader.uint32();
    if (fields.includes(tag >>> 3)) contents.push(reader.bytes());
    else reader.skipType(tag & 7);
  }
  return contents;
}
