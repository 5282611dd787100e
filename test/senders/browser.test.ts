import { text } from 'node:stream/consumers';
import { buildSync } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { Program } from '../aws/tools/processes.ts';
import { temporaryFolder } from '../local/folders.ts';
import { useServer } from '../protocols/use-server.ts';
import { eventually } from '../support/server.ts';
import { serveSite } from './site.ts';

const key = 'browser-test-key';

/** Runs in the page, and reports how each attempt ended. */
const script = `
  import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
  import { BasicTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';

  const { keyed, open, closed } = Object.fromEntries(new URLSearchParams(location.search));
  async function trace(url, headers) {
    const spanProcessors = [new SimpleSpanProcessor(new OTLPTraceExporter({ url: url + '/v1/traces', headers }))];
    const provider = new BasicTracerProvider({ spanProcessors });
    provider.getTracer('page').startSpan('click').end();
    await provider.forceFlush();
  }
  const post = (url, init) =>
    fetch(url, { method: 'POST', body: '{}', headers: { 'content-type': 'application/json' }, ...init }).then(
      (response) => response.status,
      () => 'blocked',
    );

  await trace(keyed, { Authorization: 'Bearer ${key}', 'X-P-Stream': 'web' });
  await trace(open);
  const logs = JSON.stringify({ resourceLogs: [{ scopeLogs: [{ logRecords: [{ body: { stringValue: 'bye' } }] }] }] });
  navigator.sendBeacon(open + '/v1/logs', new Blob([logs], { type: 'application/json' }));
  const outcomes = {
    withNoKey: await post(keyed + '/v1/traces'),
    queryWithKey: await post(keyed + '/api/v1/query', { headers: { 'x-api-key': '${key}' } }),
    queryWhereNamed: await post(open + '/api/v1/query'),
    sendWhereNotNamed: await post(closed + '/v1/traces'),
  };
  await fetch('/report', { method: 'POST', body: JSON.stringify(outcomes) });
`;
const stdin = { contents: script, resolveDir: import.meta.dirname };
const [bundle] = buildSync({
  stdin,
  bundle: true,
  format: 'esm',
  platform: 'browser',
  write: false,
}).outputFiles;

let report: string | undefined;
const site = await serveSite(async (request, response) => {
  if (request.url === '/report') report = await text(request);
  const isScript = request.url === '/page.js';
  response.writeHead(200, { 'content-type': isScript ? 'text/javascript' : 'text/html' });
  response.end(isScript ? bundle.text : '<script type="module" src="/page.js"></script>');
});
const keyed = useServer({ env: { LAKELET_ADMIN_KEY: key } });
const open = useServer({ args: ['--cors-origin', `http://${site}`] });
const closed = useServer();

it("a page in Chromium sends with OpenTelemetry's web exporter, and can do nothing else", async () => {
  const chromium = new Program('chromium', [
    ...['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--no-proxy-server'],
    ...['--disable-background-networking', '--disable-component-update', '--disable-sync'],
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    `--user-data-dir=${await temporaryFolder()}`,
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    `http://${site}/?${new URLSearchParams({ keyed: keyed.url, open: open.url, closed: closed.url })}`,
  ]);
  onTestFinished(() => chromium.stop('SIGTERM'));
  await eventually(() => report ?? Promise.reject(chromium.output), "the page's report", 100_000);

  expect(JSON.parse(report)).toEqual({
    withNoKey: 401,
    queryWithKey: 'blocked',
    queryWhereNamed: 'blocked',
    sendWhereNotNamed: 'blocked',
  });
  expect(await keyed.stored('SELECT operation_name FROM web')).toEqual([{ operation_name: 'click' }]);
  await open.waitForRows('traces', 1);
  await open.waitForRows('logs', 1);
});
