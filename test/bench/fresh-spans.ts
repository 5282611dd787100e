import protobuf from 'protobufjs';
import { requestTypes } from '../support/otlp-reference.ts';

/** The same spans in requests of exactly `size`, each span under its own resource and scope. A remainder is left out. */
export function regrouped(requests: Buffer[], size: number) {
  const { traces } = requestTypes;
  const bodies: Buffer[] = [];
  let resourceSpans = [];
  let room = size;
  for (const { resource, schemaUrl, scopeSpans } of requests.flatMap(
    (bytes) => traces.decode(bytes).resourceSpans,
  )) {
    for (const scope of scopeSpans) {
      while (scope.spans.length > 0) {
        const spans = scope.spans.splice(0, room);
        if (resourceSpans.at(-1)?.resource !== resource)
          resourceSpans.push({ resource, schemaUrl, scopeSpans: [] });
        resourceSpans.at(-1).scopeSpans.push({ ...scope, spans });
        room -= spans.length;
        if (room > 0) continue;
        bodies.push(Buffer.from(traces.encode({ resourceSpans }).finish()));
        resourceSpans = [];
        room = size;
      }
    }
  }
  return bodies;
}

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
