import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { BadRelease } from '../../cli/demo/incident.ts';
import { shop } from '../../cli/demo/shop.ts';
import { Simulation } from '../../cli/demo/simulation.ts';
import { useServer } from '../protocols/use-server.ts';

/** Grafana itself does not run here. This makes the requests that its data sources would. */

const read = (path: string) =>
  readFileSync(new URL(`../../clients/grafana/${path}`, import.meta.url), 'utf8');
const dashboards = ['services', 'logs'].map((name) => JSON.parse(read(`dashboards/${name}.json`)));

const server = useServer({ env: { LAKELET_ADMIN_KEY: 'admin-key' } });
const end = Math.floor(Date.now() / 60_000) * 60;
const start = end - 360;
let sources: Map<string, { url: string; jsonData; secureJsonData }>;

async function send(signals: string[]) {
  const requests = new Simulation([shop(new BadRelease(start * 1000))], start * 1000).playUntil(end * 1000);
  for (const { signal, body } of requests.filter(({ signal }) => signals.includes(signal))) {
    expect((await server.post(`/v1/${signal}`, body)).status).toBe(200);
  }
  await server.drained();
}

beforeAll(async () => {
  const { key } = await (await server.post('/api/v1/keys', { name: 'grafana', role: 'viewer' })).json();
  const environment = { LAKELET_URL: server.url, LAKELET_KEY: key };
  const text = read('provisioning/datasources/lakelet.yaml').replace(/\$\$|\$\{(\w+)\}/g, (_, name) =>
    name ? environment[name] : '$',
  );
  sources = new Map(parse(text).datasources.map((source) => [source.uid, source]));
});

async function ask(uid: string, path: string, parameters = {}) {
  const { url, jsonData, secureJsonData } = sources.get(uid);
  const headers = { [jsonData.httpHeaderName1]: secureJsonData.httpHeaderValue1 };
  const response = await fetch(`${url}${path}?${new URLSearchParams(parameters)}`, { headers });
  const answer = await response.json();
  expect(response.status, JSON.stringify(answer)).toBe(200);
  return answer.data;
}

function filled(text: string, variables: Record<string, string>) {
  const values = { __interval: '1m', __range: `${end - start}s`, ...variables };
  return text.replace(/\$\{([\w.]+)(?::raw)?\}|\$(\w+)/g, (_, braced, bare) => values[braced ?? bare]);
}

const askLoki = async (query: string) =>
  (
    await ask('lakelet-logs', '/loki/api/v1/query_range', {
      query,
      start: `${start}000000000`,
      end: `${end}000000000`,
      step: '60000ms',
    })
  ).result;

/** A target's series, lines or traces. */
async function run({ type, uid }, target, variables) {
  if (type === 'jaeger' && target.queryType === 'dependencyGraph')
    return ask(uid, '/api/dependencies', { endTs: end * 1000, lookback: (end - start) * 1000 });
  if (type === 'jaeger') {
    const search = { service: filled(target.service, variables), limit: target.limit };
    return ask(uid, '/api/traces', { ...search, start: start * 1e6, end: end * 1e6 });
  }
  const query = filled(target.expr, variables);
  if (type === 'loki') return askLoki(query);
  const { result } = target.instant
    ? await ask(uid, '/api/v1/query', { query, time: end })
    : await ask(uid, '/api/v1/query_range', { query, start, end, step: 60 });
  return result.filter(({ value, values = [value] }) => values.some(([, number]) => number > 0));
}

/** As they are when the dashboard opens, but for the service, which is one that has failures. */
async function variablesOf({ templating }) {
  const variables = {};
  for (const { name, type, datasource, query, allValue } of templating.list) {
    variables[name] = allValue ?? query;
    if (type !== 'query') continue;
    const [, selector, label] = /^label_values\((?:(.+), )?(\w+)\)$/.exec(query);
    const path = `${datasource.type === 'loki' ? '/loki' : ''}/api/v1/label/${label}/values`;
    expect(
      await ask(datasource.uid, path, { start, end, ...(selector && { 'match[]': selector }) }),
    ).toContain('payment');
    variables[name] = allValue ?? 'payment';
  }
  return variables;
}

describe.each([
  [dashboards[0].title, dashboards[0], ['traces']],
  [dashboards[1].title, dashboards[1], ['logs']],
])('the dashboard %s', (_, dashboard, signals) => {
  let variables;
  beforeAll(async () => {
    await send(signals);
    variables = await variablesOf(dashboard);
  });

  const panels = dashboard.panels.filter(({ type }) => type !== 'row');
  it.each(panels)(`has data for $title, from ${signals} alone`, async ({ datasource, targets }) => {
    for (const target of targets)
      expect((await run(datasource, target, variables)).length, JSON.stringify(target)).toBeGreaterThan(0);
  });
});

describe('links', () => {
  const traceAt = async (uid: string, id: string) => (await ask(uid, `/api/traces/${id}`))[0].traceID;

  it('lead from an exemplar to its trace', async () => {
    const [{ name, datasourceUid }] = sources.get('lakelet-metrics').jsonData.exemplarTraceIdDestinations;
    const { expr } = dashboards[0].panels
      .flatMap(({ targets = [] }) => targets)
      .find(({ exemplar }) => exemplar);
    const query = filled(expr, { service: 'payment' });
    const [{ exemplars }] = await ask('lakelet-metrics', '/api/v1/query_exemplars', { query, start, end });
    expect(await traceAt(datasourceUid, exemplars[0].labels[name])).toBe(exemplars[0].labels[name]);
  });

  it('lead from a line to its trace, and back', async () => {
    const [{ matcherRegex, datasourceUid, url }] = sources.get('lakelet-logs').jsonData.derivedFields;
    const [{ stream, values }] = await askLoki('{service_name="payment"} | detected_level="error"');
    const id = await traceAt(datasourceUid, filled(url, { '__value.raw': stream[matcherRegex] }));
    const { query } = sources.get(datasourceUid).jsonData.tracesToLogsV2;
    const lines = await askLoki(filled(query, { '__trace.traceId': id }));
    expect(lines.flatMap((it) => it.values)).toContainEqual(values[0]);
  });
});
