export const senders = ['curl', 'sdk', 'collector'] as const;
export type Sender = (typeof senders)[number];

export interface Destination {
  /** With no slash at the end. */
  readonly endpoint: string;
  readonly needsKey: boolean;
}

const sampleLog = {
  resourceLogs: [
    {
      resource: { attributes: [{ key: 'service.name', value: { stringValue: 'hello' } }] },
      scopeLogs: [{ logRecords: [{ severityText: 'INFO', body: { stringValue: 'Hello, Lakelet' } }] }],
    },
  ],
};

/** Lines to paste. They read the key from `LAKELET_KEY`, so that it is never on the screen. */
export const snippets: Readonly<Record<Sender, (destination: Destination) => string>> = {
  curl: ({ endpoint, needsKey }) =>
    linesOf(
      `curl -sS '${endpoint}/v1/logs' \\`,
      needsKey && '  -H "X-API-Key: $LAKELET_KEY" \\',
      "  -H 'Content-Type: application/json' \\",
      `  -d '${JSON.stringify(sampleLog)}'`,
    ),
  sdk: ({ endpoint, needsKey }) =>
    linesOf(
      `export OTEL_EXPORTER_OTLP_ENDPOINT='${endpoint}'`,
      'export OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf',
      needsKey && 'export OTEL_EXPORTER_OTLP_HEADERS="x-api-key=$LAKELET_KEY"',
      'export OTEL_SERVICE_NAME=my-service',
    ),
  collector: ({ endpoint, needsKey }) =>
    linesOf(
      'exporters:',
      '  otlp_http/lakelet:',
      `    endpoint: ${endpoint}`,
      needsKey && '    headers:',
      needsKey && `      X-API-Key: \${env:LAKELET_KEY}`,
      '    sending_queue:',
      '      sizer: bytes',
      '      queue_size: 268435456',
      '      num_consumers: 4',
      '      batch:',
      '        { sizer: bytes, min_size: 1000000, max_size: 4000000, flush_timeout: 2s }',
      'service:',
      '  pipelines:',
      ...['traces', 'logs', 'metrics'].map(
        (signal) => `    ${signal}: { receivers: [otlp], exporters: [otlp_http/lakelet] }`,
      ),
    ),
};

function linesOf(...lines: (string | false)[]): string {
  return lines.filter(Boolean).join('\n');
}
