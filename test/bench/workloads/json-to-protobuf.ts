import { jsonToProtobuf } from '../../../shared/otlp/json-to-protobuf.ts';
import { Rejections } from '../../../shared/otlp/rejections.ts';
import { requestTypes } from '../../support/otlp-reference.ts';
import { readFrames } from '../frames.ts';
import { measured, workloadArguments } from '../measured.ts';

const type = requestTypes.traces;

const spansOf = (request) =>
  request.resourceSpans.flatMap(({ scopeSpans }) => scopeSpans.flatMap(({ spans }) => spans));

/** protobufjs would take the hex for base64. */
function decodeIds(holder) {
  for (const name of ['traceId', 'spanId', 'parentSpanId']) holder[name] &&= Buffer.from(holder[name], 'hex');
  holder.links?.forEach(decodeIds);
}

const transcode = {
  lakelet: (json: Buffer) => jsonToProtobuf('traces', json, new Rejections()).protobuf,
  plain(json: Buffer) {
    const request = JSON.parse(json.toString());
    spansOf(request).forEach(decodeIds);
    return type.encode(type.fromObject(request)).finish();
  },
}[workloadArguments.variant];

const outputs: Uint8Array[] = [];

await measured(
  () => {
    for (const json of readFrames(workloadArguments.input)) outputs.push(transcode(json));
  },
  () => ({
    records: outputs.reduce((count, bytes) => count + spansOf(type.decode(bytes)).length, 0),
    outputBytes: outputs.reduce((size, bytes) => size + bytes.length, 0),
  }),
);
