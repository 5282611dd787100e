import { asBuffer } from '../../shared/codec/byte-sink.ts';
import { inflateBody } from '../../shared/codec/inflate.ts';
import { RequestError } from '../../shared/errors.ts';
import { importLimits } from '../../shared/limits.ts';
import type { Input } from './input.ts';
import type { JsonObject } from './json-objects.ts';
import type { Remarks } from './source.ts';

/** `framed` is a 4-byte big-endian length before each request, as a collector's file exporter writes. */
export type Framing = 'plain' | 'framed';

/** Text can start with the same byte, a line feed, but lacks the tag under which every record lies. */
export function framingOf(head: Buffer): Framing | undefined {
  if (head[0] === 0x0a && head.subarray(0, 4096).includes(0x12)) return 'plain';
  const isLength = head.length > 5 && head.readUInt32BE(0) <= importLimits.maxRecordBytes;
  return isLength && /^(0a|7b|28b52ffd|1f8b)/.test(head.toString('hex', 4, 8)) ? 'framed' : undefined;
}

/** A plain file is taken a resource at a time, each of which is a request too. A frame may be compressed, or JSON. */
export async function* protobufRequests(
  input: Input,
  framing: Framing,
  remarks: Remarks,
): AsyncGenerator<JsonObject[]> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let wanted = 1;
  let line = 1;
  for await (const block of input.blocks()) {
    held.push(block);
    heldBytes += block.length;
    if (heldBytes < wanted) continue;
    let bytes = Buffer.concat(held);
    while (bytes.length > 0) {
      if (framing === 'plain' && bytes[0] !== 0x0a)
        throw remarks.refusal(line, 'This is not OTLP in protobuf.');
      wanted = (framing === 'plain' ? fieldEnd(bytes) : frameEnd(bytes)) ?? bytes.length + 1;
      if (wanted > importLimits.maxRecordBytes) throw remarks.tooLong(line);
      if (wanted > bytes.length) break;
      const request = bytes.subarray(framing === 'plain' ? 0 : 4, wanted);
      yield [{ bytes: await inflated(request, line, remarks), line }];
      if (framing === 'framed') line++;
      bytes = bytes.subarray(wanted);
      wanted = 1;
    }
    held = [bytes];
    heldBytes = bytes.length;
  }
  if (heldBytes > 0) remarks.invalid(line, 'The file ends inside a request. It may have been cut short.');
}

function frameEnd(bytes: Buffer): number | undefined {
  return bytes.length < 4 ? undefined : 4 + bytes.readUInt32BE(0);
}

function fieldEnd(bytes: Buffer): number | undefined {
  let length = 0;
  for (const [index, byte] of bytes.subarray(1, 11).entries()) {
    length += (byte & 0x7f) * 128 ** index;
    if (byte < 0x80) return index + 2 + length;
  }
  return undefined;
}

async function inflated(request: Buffer, line: number, remarks: Remarks): Promise<Buffer> {
  try {
    return asBuffer(await inflateBody(request, undefined, importLimits.maxRecordBytes));
  } catch (error) {
    throw error instanceof RequestError ? remarks.refusal(line, error.message) : error;
  }
}
