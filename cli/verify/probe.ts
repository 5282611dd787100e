import { ProtoWriter } from '../../shared/codec/proto-writer.ts';

/** One log record. Its body is unique, so that it can be found again and is never taken for a retry. */
export interface Probe {
  readonly body: string;
  readonly timeNs: bigint;
}

/** An OTLP `ExportLogsServiceRequest` that holds the probe. */
export function probeAsProtobuf({ body, timeNs }: Probe): Uint8Array {
  const writer = new ProtoWriter();
  const resourceLogs = writer.beginMessage(1);
  const scopeLogs = writer.beginMessage(2);
  const logRecord = writer.beginMessage(2);
  const anyValue = writer.fixed64Field(1, timeNs).beginMessage(5);
  writer.textField(1, body);
  for (const message of [anyValue, logRecord, scopeLogs, resourceLogs]) writer.endMessage(message);
  return writer.bytes.subarray(0, writer.length);
}

export function probeAsJson({ body, timeNs }: Probe): Uint8Array {
  const logRecords = [{ timeUnixNano: String(timeNs), body: { stringValue: body } }];
  return Buffer.from(JSON.stringify({ resourceLogs: [{ scopeLogs: [{ logRecords }] }] }));
}
