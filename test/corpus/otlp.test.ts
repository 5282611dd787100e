import { setImmediate } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { astronomyFile, corpusFiles, readCorpusFile } from '../support/otlp-corpus.ts';
import { recordLines, recordsOf } from '../support/otlp-records.ts';
import { decodeRequest } from '../support/otlp-reference.ts';
import { useOtlpServer } from '../support/otlp-server.ts';
import { isThorough } from '../support/thorough.ts';

const otlp = useOtlpServer();
const samplesPerFile = 12;
const rowsPerExport = 2000;

/** Sends a file's requests in order, and decodes them with the independent decoder. */
async function load(path: string, everyNth = 1) {
  const { signal, encoding, requests } = await readCorpusFile(path);
  const stream = otlp.stream(signal, encoding);
  const records = [];
  for (const body of requests.filter((_, index) => index % everyNth === 0)) {
    await stream.accept(body);
    for (const record of recordsOf(signal, decodeRequest(signal, encoding, body))) records.push(record);
  }
  return { signal, stream, records };
}

/** The stream's Parquet files hold these records and no others. */
async function expectEveryRecord(stream, signal, records) {
  const missing = new Map<string, number>();
  for (const line of records.map((record) => JSON.stringify(record)))
    missing.set(line, (missing.get(line) ?? 0) + 1);
  const { rows, toOtlp } = await stream.table();
  let found = 0;
  for (let start = 0; start < rows.length; start += rowsPerExport) {
    for (const line of recordLines(signal, [toOtlp(rows.slice(start, start + rowsPerExport))])) {
      if (!missing.get(line)) expect.fail(`This record was stored more often than it was sent: ${line}`);
      missing.set(line, missing.get(line) - 1);
      found++;
    }
    // A process that never yields does not see the server close an idle connection.
    await setImmediate();
  }
  expect(found).toBe(records.length);
}

const attribute = (holder, key: string) => holder?.attributes?.find(([name]) => name === key)?.[1];
const integer = (text = '0') => (Number.isSafeInteger(Number(text)) ? Number(text) : text);

/** What the documented columns should hold for a record. */
const expectedColumns = {
  logs: ({ record }) => ({
    p_time_ns: integer(record.timeUnixNano ?? record.observedTimeUnixNano),
    severity_text: record.severityText,
    severity_number: record.severityNumber ?? 0,
    event_name: record.eventName,
    trace_id: record.traceId,
    span_id: record.spanId,
    ...(record.body?.stringValue === undefined ? {} : { body: record.body.stringValue }),
  }),
  traces: ({ record }) => ({
    p_time_ns: integer(record.startTimeUnixNano),
    duration_ns: Math.max(0, Number(BigInt(record.endTimeUnixNano) - BigInt(record.startTimeUnixNano))),
    trace_id: record.traceId,
    span_id: record.spanId,
    parent_span_id: record.parentSpanId,
    operation_name: record.name,
    span_kind: ['unspecified', 'internal', 'server', 'client', 'producer', 'consumer'][record.kind ?? 0],
    status_code: ['unset', 'ok', 'error'][record.status?.code ?? 0],
    status_message: record.status?.message,
  }),
  metrics: ({ metric, record }) => ({
    p_time_ns: integer(record.timeUnixNano),
    metric_name: metric.name,
    metric_unit: metric.unit,
    metric_type: metric.type.replace('H', '_h'),
    value: record.asInt === undefined ? record.asDouble : Number(record.asInt),
    ...(record.count ? { count: integer(record.count) } : {}),
    ...(record.bucketCounts ? { bucket_counts: record.bucketCounts.map((count) => integer(count)) } : {}),
  }),
};

/** Looks a record up by SQL, with its text attributes under their original keys. */
async function expectRow(stream, signal, item) {
  const columns = Object.entries({
    ...expectedColumns[signal](item),
    service_name: attribute(item.resource, 'service.name')?.stringValue,
    scope_name: item.scope?.name,
    scope_version: item.scope?.version,
  });
  const texts = (item.record.attributes ?? [])
    .filter(([key, value]) => key.includes('.') && value.stringValue !== undefined)
    .map(([key, value]) => [key, value.stringValue]);
  const expected = [...columns, ...texts];
  const rows = await stream.select(
    expected.map(([name]) => `"${name}"`).join(),
    `WHERE p_time_ns = ${expected[0][1]}`,
  );
  expect(rows).toContainEqual(expected.map(([, value]) => value ?? null));
}

describe('a recorded file goes in over HTTP, and comes out as the independent decoder reads it:', () => {
  it.each(corpusFiles())('%s', async (path) => {
    const { signal, stream, records } = await load(path, path.endsWith('.zst') && !isThorough ? 10 : 1);
    expect(records.length).toBeGreaterThan(0);
    expect(await stream.count()).toBe(records.length);

    const step = Math.ceil(records.length / samplesPerFile);
    await Promise.all(
      records.filter((_, index) => index % step === 0).map((item) => expectRow(stream, signal, item)),
    );

    await expectEveryRecord(stream, signal, records);
  });
});

it('the Astronomy Shop has 64,151 spans, and its status codes compare as numbers whatever their type', async () => {
  const { stream, records } = await load(astronomyFile);
  const codes = records.flatMap(({ record }) => attribute(record, 'http.status_code') ?? []);
  const countsFrom = (least: number) =>
    ['stringValue', 'intValue'].map((type) => codes.filter((code) => Number(code[type]) >= least).length);
  expect(await stream.count()).toBe(64_151);
  for (const [key, least] of [
    ['http_status_code', 400],
    ['"http.status_code"', 200],
  ]) {
    const [texts, integers] = countsFrom(least);
    expect(Math.min(texts, integers)).toBeGreaterThan(0);
    expect(await stream.count(`${key} >= ${least}`)).toBe(texts + integers);
  }
});

it("534 of the Elastic demo's 1,443 log records go by their observed time, and none lands in 1970", async () => {
  const { stream } = await load('elastic-demo/logs.jsonl');
  expect(await stream.count("p_date > '2018'")).toBe(1443);
  expect(await stream.count("time_source = 'observed'")).toBe(534);
});
