import { isIPv6 } from 'node:net';
import { printable } from '../printable.ts';
import type { BucketSettings, QueryNode } from './query-node.ts';

export interface GreetingFacts {
  readonly url: string;
  readonly grpcUrl: string | undefined;
  /** The port that was wanted for gRPC, if any. */
  readonly grpcPort: number | undefined;
  readonly dataDir: string;
  readonly needsKey: boolean;
  readonly demo: boolean;
}

const sampleLog = { resourceLogs: [{ scopeLogs: [{ logRecords: [{ body: { stringValue: 'hello' } }] }] }] };
const logsSql = 'SELECT p_timestamp, body FROM logs ORDER BY 1 DESC LIMIT 5';
const demoSql = 'SELECT service_name, count(*) AS spans, avg(duration_ns) / 1e6 AS ms FROM traces GROUP BY 1';

/** Where a client on this machine finds a server that listens on `host`. */
export function serverUrl(host: string, port: number): string {
  if (host === '0.0.0.0' || host === '::') return `http://localhost:${port}`;
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** What the server prints when it is ready. The indented lines are for pasting, and never hold the key. */
export function greeting(facts: GreetingFacts): string {
  const { url, dataDir, needsKey, demo } = facts;
  const key = needsKey ? ' -H "X-API-Key: $LAKELET_ADMIN_KEY"' : '';
  const post = (path: string, body: unknown): string =>
    `curl -sS ${url}${path}${key} -H 'Content-Type: application/json' -d '${JSON.stringify(body)}'`;
  const sdkKey = needsKey ? ' OTEL_EXPORTER_OTLP_HEADERS="x-api-key=$LAKELET_ADMIN_KEY"' : '';
  return `Lakelet is listening on ${url}
Its web UI is at ${url}/
${grpcLine(facts)}Its data is in ${printable(dataDir)}
${needsKey ? 'Requests need the key in LAKELET_ADMIN_KEY.' : 'It has no key, so it answers this machine only.'}
${demo ? 'A made-up shop is sending it logs, traces and metrics.\n' : ''}
Send a log:
  ${post('/v1/logs', sampleLog)}

Query:
  ${post('/api/v1/query', { sql: demo ? demoSql : logsSql })}

Point an OpenTelemetry SDK at it:
  export OTEL_EXPORTER_OTLP_ENDPOINT=${url} OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf${sdkKey}

Ctrl-C stops it.`;
}

export function nodeGreeting(
  { url, cacheFolder }: QueryNode,
  bucket: BucketSettings,
  needsKey: boolean,
): string {
  return `Lakelet is listening on ${url}
Its web UI is at ${url}/
It answers queries over s3://${bucket.name}, and takes no telemetry and no changes.
It caches up to ${bucket.hotTier.sizeBytes} bytes in ${printable(cacheFolder)}
${bucket.athena ? 'Queries that are too large for DuckDB go to Athena.' : 'It was given no Athena, so every query runs on DuckDB.'}
${needsKey ? "Requests need the key in LAKELET_ADMIN_KEY, or one of the deployment's API keys." : 'It has no key, so it answers this machine only.'}

Ctrl-C stops it.`;
}

function grpcLine({ grpcUrl, grpcPort }: GreetingFacts): string {
  if (grpcUrl) return `It takes OTLP/gRPC at ${grpcUrl}\n`;
  if (grpcPort === undefined) return '';
  return `It takes no OTLP/gRPC, since port ${grpcPort} is in use. Choose another with --grpc-port.\n`;
}
