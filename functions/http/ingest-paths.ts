export interface IngestPath {
  /** As API Gateway writes it: `{name}` is one segment, and `{proxy+}` is all the rest. */
  readonly path: string;
  /** Whether methods other than POST and its preflight belong to the API. */
  readonly isShared?: boolean;
}

/** Where telemetry is posted. A gateway sends these to the ingest function, and only these have CORS. */
export const ingestPaths: readonly IngestPath[] = [
  { path: '/v1/{proxy+}' },
  { path: '/v1development/{proxy+}' },
  { path: '/api/v1/ingest' },
  { path: '/api/v1/ingest/{proxy+}' },
  { path: '/api/v1/logstream/{stream}', isShared: true },
  { path: '/api/v1/write' },
  { path: '/prometheus/api/v1/write' },
  { path: '/loki/api/v1/push' },
];

const alternatives = ingestPaths.map(({ path }) =>
  path.replace('{proxy+}', '.+').replace(/\{\w+\}/, '[^/]+'),
);
const pattern = new RegExp(`^(${alternatives.join('|')})/?$`);

export function isIngestPath(path: string): boolean {
  return pattern.test(path);
}
