import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { snippets } from '../../web/pages/first-run/snippets.ts';
import { holdingsOf, jumpTo } from '../../web/pages/first-run/whereabouts.ts';

const at = (clock: string) => `2026-01-05T${clock}Z`;
const period = (start: string, end: string) => ({
  startMs: Date.parse(at(start)),
  endMs: Date.parse(at(end)),
});
const stream = (name, kind, first = '10:00:00', latest = first) => ({
  name,
  kind,
  contents: { rows: 1, first_event_at: at(first), latest_event_at: at(latest) },
});

it('puts spans first and then the newest, and leaves out what holds no telemetry', () => {
  const holdings = holdingsOf([
    stream('metrics', 'metrics'),
    stream('lakelet_audit', 'json'),
    stream('old', 'logs', '09:00:00'),
    stream('new', 'logs'),
    stream('spans', 'traces', '01:00:00'),
    { name: 'empty', kind: 'logs', contents: { rows: 0, first_event_at: null, latest_event_at: null } },
    { name: 'damaged', kind: 'logs', contents: null },
  ]);
  expect(holdings.map(({ name }) => name)).toEqual(['spans', 'new', 'old', 'metrics']);
});

it.each([
  [stream('traces', 'traces', '11:30:00'), '/services', undefined, undefined],
  [stream('orders', 'json', '08:00:00'), '/logs', 'orders', period('07:56:00', '08:01:00')],
  [stream('logs', 'logs', '07:40:10', '08:00:30'), '/logs', undefined, period('07:40:00', '08:01:00')],
  [stream('hosts', 'metrics', '01:00:00', '12:00:00'), '/metrics', 'hosts', period('11:01:00', '12:01:00')],
])('jumps to the newest rows: %#', (summary, path, name, expected) => {
  const jump = jumpTo(holdingsOf([summary])[0], period('11:00:00', '12:00:00'));
  expect(jump).toEqual({ path, stream: name, period: expected });
});

it("gives a collector the example's exporter, with batches that a deployment takes", () => {
  const example = parse(readFileSync('clients/collector/config.yaml', 'utf8'));
  const endpoint = 'https://lake.example/live';
  const { exporters, service } = parse(snippets.collector({ endpoint, needsKey: true }));
  const [[name, exporter]] = Object.entries(exporters);
  expect(service).toEqual(example.service);
  expect(exporter).toMatchObject({
    endpoint,
    headers: { 'X-API-Key': expect.stringContaining('env:LAKELET_KEY') },
  });
  expect(example.exporters[name].sending_queue).toEqual(exporter.sending_queue);
});
