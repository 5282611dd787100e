import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { everydayRequests, everydayRowCounts } from '../sql/everyday-fixture.ts';
import { astronomyRequests } from '../support/otlp-corpus.ts';
import { decodeRequest } from '../support/otlp-reference.ts';
import { isThorough } from '../support/thorough.ts';
import { askTrino } from './outside-readers.ts';
import { runningParts } from './parts.ts';
import { startCollector } from './tools/collector.ts';
import { type Lakelet, useDeployment } from './use-deployment.ts';

let requests: Buffer[];
beforeAll(async () => {
  requests = await astronomyRequests();
});

/** The spans as an independent decoder reads them. */
function spansOf(bodies: Buffer[]) {
  return bodies
    .flatMap((body) => decodeRequest('traces', 'protobuf', body).resourceSpans)
    .flatMap(({ scopeSpans }) => scopeSpans)
    .flatMap(({ spans }) => spans);
}

/** Sends through a Collector that has the example configuration, and waits for the last commit. */
async function sendThroughCollector(lakelet: Lakelet, bodies: [signal: string, body: Buffer | string][]) {
  const collector = await startCollector(runningParts().collector, lakelet.otlpUrl, lakelet.adminKey);
  onTestFinished(collector.stop);
  for (const [signal, body] of bodies) {
    const headers = {
      'content-type': typeof body === 'string' ? 'application/json' : 'application/x-protobuf',
    };
    const response = await fetch(`${collector.url}/v1/${signal}`, { method: 'POST', headers, body });
    expect(response.status, await response.text()).toBe(200);
  }
  await collector.stop();
  expect(collector.log()).not.toMatch(/\t(warn|error)\t/);
  await lakelet.drained();
}

describe('from the Collector through an HTTP API', () => {
  const lakelet = useDeployment('http');
  let expected: { spans: number; failed: number; lastStartNs: string };

  async function expectAstronomyCounts() {
    for (const engine of ['athena', 'duckdb']) {
      const totals = await lakelet.query('SELECT count(*), max(p_time_ns) FROM traces', { engine });
      expect(totals).toMatchObject({ engine, rows: [[expected.spans, expected.lastStartNs]] });
      const sql = 'SELECT count(*) FROM traces WHERE http_status_code >= 400';
      expect(await lakelet.column(sql, { engine })).toEqual([expected.failed]);
    }
    expect((await askTrino(lakelet, 'SELECT count(*) FROM traces')).rows).toEqual([[String(expected.spans)]]);
  }

  it('the Astronomy capture is counted right, with status codes sent as text and as integers', async () => {
    const spans = spansOf(requests);
    const codes = spans.flatMap(
      ({ attributes = [] }) => attributes.find(({ key }) => key === 'http.status_code')?.value ?? [],
    );
    const failed = codes.filter((code) => Number(code.intValue ?? code.stringValue) >= 400);
    expect(new Set(codes.flatMap(Object.keys))).toEqual(new Set(['intValue', 'stringValue']));
    expect([spans.length, failed.length > 0]).toEqual([64_151, true]);
    const lastStartNs = spans
      .map(({ startTimeUnixNano }) => startTimeUnixNano)
      .sort()
      .at(-1);
    expected = { spans: spans.length, failed: failed.length, lastStartNs };

    await sendThroughCollector(
      lakelet,
      requests.map((body) => ['traces', body]),
    );
    await expectAstronomyCounts();
  });

  it.runIf(isThorough)(
    'Trino reads the same values, in every column, after compaction has encoded them anew',
    async () => {
      const { columns } = await askTrino(lakelet, 'SELECT * FROM traces LIMIT 0');
      // A checksum ignores order, so each value is paired with its span.
      const checksums = columns.map((name) => `checksum(concat(span_id, CAST("${name}" AS varchar)))`);
      const before = await askTrino(lakelet, `SELECT ${checksums} FROM traces`);
      expect((await lakelet.job('traces', 'compact')).files_added).toBeGreaterThan(0);
      expect(await askTrino(lakelet, `SELECT ${checksums} FROM traces`)).toEqual(before);
      await expectAstronomyCounts();
    },
  );

  it.each(['logs', 'metrics'] as const)('%s arrive too', async (signal) => {
    await sendThroughCollector(lakelet, [[signal, JSON.stringify(everydayRequests[signal])]]);
    expect(await lakelet.column(`SELECT count(*) FROM ${signal}`)).toEqual([everydayRowCounts[signal]]);
  });
});

describe('from the Collector through a REST API, which inflates each request', () => {
  const lakelet = useDeployment('rest');

  it("the capture's largest request is too large for Lambda, and the Collector splits it", async () => {
    const largest = requests.reduce((a, b) => (b.length > a.length ? b : a));
    const headers = { 'content-type': 'application/x-protobuf' };
    expect((await lakelet.request('/v1/traces', { method: 'POST', headers, body: largest })).status).toBe(
      413,
    );
    await sendThroughCollector(lakelet, [['traces', largest]]);
    expect(await lakelet.column('SELECT count(*) FROM traces')).toEqual([spansOf([largest]).length]);
  });
});
