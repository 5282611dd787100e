/** An OTLP/JSON request of one log record for each body. With times, so that sending it again is a retry. */
export function logsRequest(bodies: string[], timeMs = Date.now()) {
  const logRecords = bodies.map((body) => ({ timeUnixNano: `${timeMs}000000`, body: { stringValue: body } }));
  return { resourceLogs: [{ scopeLogs: [{ logRecords }] }] };
}
